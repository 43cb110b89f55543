package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.cli.plan.GivenTypes;
import dev.unskew.pipelines.cli.plan.Rows;
import dev.unskew.pipelines.cli.plan.Typing;
import java.util.function.Function;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * The flags by which {@code join}, {@code count} and {@code aggregate} give text columns their
 * types.
 */
final class TypingFlags {
  @Option(
      names = "--inferTypes",
      description =
          "Give the columns of CSV and JSON Lines the types that their first rows suggest, as sql does.")
  boolean infers;

  @Mixin TypeFlag typeFlag = new TypeFlag();

  /** Builds some rows. The function is given each table's typing, by the table's name. */
  Rows typed(Function<Function<String, Typing>, Rows> rows) {
    GivenTypes types = typeFlag.types();
    Rows built = rows.apply(table -> new Typing(infers, types, table));
    types.refuseUnused();
    return built;
  }
}
