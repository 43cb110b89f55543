package dev.unskew.pipelines.cli;

import dev.unskew.sql.bind.Condition;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag that keeps some rows. */
final class WhereFlag {
  @Option(
      names = "--where",
      paramLabel = "CONDITION",
      description =
          "Keep the rows that pass this SQL condition, after any joins and before grouping.")
  @Nullable String where;

  @Nullable Condition condition() {
    return where == null ? null : Condition.parse(where);
  }
}
