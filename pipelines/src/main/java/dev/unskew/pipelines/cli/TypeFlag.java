package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.cli.plan.GivenTypes;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The flag that gives text columns their types. */
final class TypeFlag {
  @Option(
      names = "--types",
      paramLabel = "COLUMN:TYPE,...",
      description = "SQL types for text columns, as in zip:varchar,events.amount:decimal(12,2).")
  List<String> types = new ArrayList<>();

  GivenTypes types() {
    // A comma inside brackets belongs to a type.
    return new GivenTypes(
        types.stream().flatMap(list -> Stream.of(list.split(",(?![^(]*\\))", -1))).toList());
  }
}
