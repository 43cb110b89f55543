"""Runs a script or a module as python would, with Beam's local runner bound to loopback.

Usage: python on_loopback.py (SCRIPT | -m MODULE) [ARGUMENT...]
"""

import runpy
import sys
from typing import Any

import grpc  # type: ignore[import-untyped]

make_server = grpc.server


def loopback_server(*args: Any, **kwargs: Any) -> Any:
    server = make_server(*args, **kwargs)
    add_port = server.add_insecure_port
    server.add_insecure_port = lambda address: add_port(address.replace("[::]", "localhost"))
    return server


grpc.server = loopback_server
sys.argv.pop(0)
if sys.argv[0] == "-m":
    sys.argv.pop(0)
    runpy.run_module(sys.argv[0], run_name="__main__")
else:
    runpy.run_path(sys.argv[0], run_name="__main__")
