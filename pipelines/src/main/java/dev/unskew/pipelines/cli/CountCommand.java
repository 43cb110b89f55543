package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.aggregate.Aggregate;
import dev.unskew.pipelines.aggregate.CountInOneJob;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.transforms.combine.Salting;
import dev.unskew.transforms.engine.model.KeyFilter;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine.Command;

@Command(name = "count", description = "Count the rows of each key.", sortOptions = false)
final class CountCommand extends GroupingCommand {
  @Override
  List<Aggregate> aggregates() {
    return List.of(Aggregate.ROWS);
  }

  /** Inspects the files, for a graph that was made without them. */
  CountInOneJob.Setup setup(Console console) throws IOException {
    InputTable table = inspect(input, readFlags.options(), console);
    return CountInOneJob.Setup.of(table, query(), writeFlags.options());
  }

  Salting<Integer> salting() {
    int factor = Objects.requireNonNullElse(hotKeyFlags.saltFactor(), Salting.SIZED_PER_KEY);
    return new Salting<>(hotKeyFlags.rule(), KeyFilter.everyKey(), factor, null);
  }
}
