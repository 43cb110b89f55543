package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.aggregate.Aggregate;
import java.util.List;
import picocli.CommandLine.Command;

@Command(name = "count", description = "Count the rows of each key.")
final class CountCommand extends GroupingCommand {
  @Override
  List<Aggregate> aggregates() {
    return List.of(Aggregate.ROWS);
  }
}
