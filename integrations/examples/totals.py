"""Joins orders to customers, totals them by country, and diagnoses the orders' skew.

Usage: python totals.py FOLDER [PIPELINE_OPTION...]
"""

import sys
from pathlib import Path
from typing import Any

import apache_beam as beam
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.transforms.external import JavaJarExpansionService
from apache_beam.transforms.external_transform_provider import ExternalTransformProvider

JAR = Path(__file__).parent / "../expansion-service/target/unskew-expansion-service.jar"


def print_skew(report: Any) -> None:
    top = report.top[0]
    print(f"{top.key.customer} has {top.rows} of {report.rows} orders. {report.advice}")


def run(data: str, options: PipelineOptions) -> None:
    with beam.Pipeline(options=options) as pipeline:
        # Started inside the pipeline's block, the service runs the Java steps without Docker.
        unskew: Any = ExternalTransformProvider(
            JavaJarExpansionService(str(JAR)),
            urn_pattern=r"beam:schematransform:dev.unskew:(\w+):v1",
        )
        orders = pipeline | "Orders" >> beam.io.ReadFromCsv(f"{data}/orders.csv")
        customers = pipeline | "Customers" >> beam.io.ReadFromCsv(f"{data}/customers.csv")

        joined = {"left": orders, "right": customers} | unskew.Join(fields=["customer"])
        totals = joined | unskew.Aggregate(
            by=["country"], totals=["count", "spent=sum:amount", "distinct:customer"]
        )
        skew = orders | unskew.Diagnose(by=["customer"], top=3)

        totals | "Write totals" >> beam.io.WriteToJson(
            f"{data}/totals.json", orient="records", lines=True
        )
        skew | "Print skew" >> beam.Map(print_skew)


if __name__ == "__main__":
    run(sys.argv[1], PipelineOptions(sys.argv[2:]))
