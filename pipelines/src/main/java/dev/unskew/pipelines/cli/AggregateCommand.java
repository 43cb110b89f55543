package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.cli.plan.Total;
import dev.unskew.tables.base.BadInputException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "aggregate",
    description = "Sum, count, min, max, mean or count distinct values for each key.")
final class AggregateCommand extends GroupingCommand {
  @Option(
      names = "--agg",
      required = true,
      split = ",",
      paramLabel = "FUNCTION:COLUMN",
      description = "sum, count, min, max, mean or distinct of a column; or count, for the rows.")
  List<String> aggregates = new ArrayList<>();

  @Override
  List<Total> aggregates() {
    if (aggregates.isEmpty()) {
      throw new BadInputException("--agg needs an aggregate, such as sum:amount.");
    }
    return Total.list(aggregates);
  }
}
