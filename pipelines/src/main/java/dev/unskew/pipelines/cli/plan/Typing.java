package dev.unskew.pipelines.cli.plan;

import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.TableScan;
import dev.unskew.sql.bind.TypedTable;
import java.util.List;
import java.util.function.Consumer;

/**
 * Which text columns of a table get a type.
 *
 * @param table what {@code --types} calls the table
 */
public record Typing(boolean infers, GivenTypes types, String table) {
  public static final Typing NONE = new Typing(false, new GivenTypes(List.of()), "");

  Node apply(TableScan scan, Consumer<String> say) {
    return infers || !types.isEmpty()
        ? TypedTable.of(scan, column -> types.of(table, column), column -> infers, say)
        : scan;
  }
}
