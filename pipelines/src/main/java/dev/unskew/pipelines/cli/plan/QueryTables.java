package dev.unskew.pipelines.cli.plan;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.stages.JobTables;
import dev.unskew.query.plan.TableScan;
import dev.unskew.sql.bind.Catalog;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.read.ReadOptions;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The tables that the flags give a query. A table is opened only if the query names it. */
public record QueryTables(
    Map<String, List<String>> paths,
    Function<String, ReadOptions> options,
    GivenTypes types,
    JobTables tables)
    implements Catalog {
  @Override
  public List<String> names() {
    return List.copyOf(paths.keySet());
  }

  @Override
  public TableScan open(String name, boolean wantsAll) {
    List<String> found = requireNonNull(paths.get(name));
    if (found.size() > 1) {
      throw new BadInputException(
          "The table '%s' could be %s. Choose one with --table."
              .formatted(name, String.join(" or ", found)));
    }
    return tables.open(
        found, wantsAll ? options.apply(name) : options.apply(name).forNamedColumns());
  }

  @Override
  public @Nullable ColumnType typeOf(String table, String column) {
    return types.of(table, column);
  }

  @Override
  public void say(String line) {
    tables.say(line);
  }
}
