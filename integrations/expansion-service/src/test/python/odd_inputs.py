"""Joins two tables with the same fields, and prints why two other inputs are refused."""

from typing import Any, NamedTuple

import apache_beam as beam
from apache_beam.coders.row_coder import RowCoder
from apache_beam.coders.typecoders import registry
from apache_beam.transforms.external import JavaJarExpansionService, SchemaAwareExternalTransform


class Yesterday(NamedTuple):
    key: int
    note: str


class Today(NamedTuple):
    key: int
    note: str


class Untyped(NamedTuple):
    key: int
    note: Any


def join(pipeline: beam.Pipeline, left: Any) -> Any:
    lefts = pipeline | "Left" >> beam.Create([left]).with_output_types(type(left))
    rights = pipeline | "Right" >> beam.Create([Today(1, "new")]).with_output_types(Today)
    return {"left": lefts, "right": rights} | SchemaAwareExternalTransform(
        "beam:schematransform:dev.unskew:join:v1",
        service,
        rearrange_based_on_discovery=True,
        fields=["key"],
    )


for row_type in (Yesterday, Today, Untyped):
    registry.register_coder(row_type, RowCoder)
service = JavaJarExpansionService("../expansion-service/target/unskew-expansion-service.jar")
with beam.Pipeline(runner="FnApiRunner") as twins:
    join(twins, Yesterday(1, "old")) | beam.Map(lambda row: print("joined", list(row)))
    for unreadable in (Untyped(1, "old"), {"key": 1}):
        try:
            join(beam.Pipeline(runner="FnApiRunner"), unreadable)
        except RuntimeError as refusal:
            print(refusal)
