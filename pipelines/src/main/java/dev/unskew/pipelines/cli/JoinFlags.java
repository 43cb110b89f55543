package dev.unskew.pipelines.cli;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.cli.plan.Joining;
import dev.unskew.pipelines.cli.plan.Rows;
import dev.unskew.pipelines.cli.plan.Skew;
import dev.unskew.pipelines.cli.plan.Typing;
import dev.unskew.pipelines.stages.JobTables;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.keys.Looseness;
import dev.unskew.tables.read.ReadOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The tables of a join. Each {@code --on} and {@code --type} belongs to the {@code --right} before
 * it.
 */
final class JoinFlags {
  @Option(names = "--left", paramLabel = "PATH", description = "A file, folder or glob.")
  @Nullable String left;

  private final List<Table> rights = new ArrayList<>(List.of(new Table()));
  private int keysSeen;
  private boolean keysLead;

  private static final class Table {
    @Nullable String path;
    final List<String> on = new ArrayList<>();
    final List<String> types = new ArrayList<>();
  }

  // Picocli calls these after each flag, in order, with all of that flag's values so far.

  @Option(
      names = "--right",
      paramLabel = "PATH",
      description = "A table to join to the result so far. Repeat it, each time with its own --on.")
  void right(List<String> paths) {
    if (!paths.isEmpty()) {
      if (last().path != null) {
        rights.add(new Table());
      }
      keysLead |= !last().on.isEmpty() || !last().types.isEmpty();
      last().path = paths.get(paths.size() - 1);
    }
  }

  @Option(
      names = "--on",
      split = ",",
      paramLabel = "COLUMN",
      description = "The key columns: a,b where both tables use one name, else dest=faa.")
  void on(List<String> columns) {
    last().on.addAll(columns.subList(keysSeen, columns.size()));
    keysSeen = columns.size();
  }

  @Option(
      names = "--type",
      paramLabel = "TYPE",
      description = "left (the default), inner, right, full, semi or anti.")
  void type(List<String> types) {
    if (!types.isEmpty()) {
      last().types.add(types.get(types.size() - 1));
    }
  }

  boolean namesAny() {
    return left != null || last().path != null || keysSeen > 0;
  }

  boolean namesAll() {
    return left != null && last().path != null && keysSeen > 0;
  }

  int joins() {
    return rights.size();
  }

  /** Joins each right table in turn to the result so far. */
  Function<JobTables, Rows> joins(
      ReadFlags reading,
      TypingFlags typing,
      PlanFlags planning,
      Skew skew,
      Set<Looseness> looseness,
      boolean writesEveryColumn) {
    UnaryOperator<ReadOptions> use =
        options -> writesEveryColumn ? options : options.forNamedColumns();
    if (left == null || last().path == null) {
      throw new BadInputException(
          "Missing required option: " + (left == null ? "--left=PATH" : "--right=PATH"));
    }
    if (keysLead && rights.size() > 1) {
      throw new BadInputException(
          "With several tables, put each --on and --type after its --right.");
    }
    reading.refuseSidesBeyond(rights.size());
    String leftPath = left;
    ReadOptions leftOptions = use.apply(reading.optionsFor("left"));
    List<BiFunction<Rows, Function<String, Typing>, Rows>> steps = new ArrayList<>();
    for (int index = 0; index < rights.size(); index++) {
      Table table = rights.get(index);
      if (table.on.isEmpty()) {
        throw new BadInputException("--on needs a column, for --right=" + table.path + ".");
      }
      if (table.types.size() > 1) {
        throw new BadInputException("--type is given twice for --right=" + table.path + ".");
      }
      ReadOptions options = use.apply(reading.optionsFor("right", "right" + (index + 1)));
      Joining join =
          new Joining(
              List.copyOf(table.on),
              looseness,
              planning.settings(table.types.isEmpty() ? "left" : table.types.get(0)),
              planning.broadcastThreshold != null,
              skewOf(index, skew));
      String name = index == 0 ? "right" : "right" + (index + 1);
      steps.add(
          (soFar, typings) ->
              soFar.join(
                  Rows.read(
                      soFar.tables(),
                      List.of(requireNonNull(table.path)),
                      options,
                      typings.apply(name)),
                  join));
    }
    return tables ->
        typing.typed(
            typings -> {
              Rows rows = Rows.read(tables, List.of(leftPath), leftOptions, typings.apply("left"));
              for (BiFunction<Rows, Function<String, Typing>, Rows> step : steps) {
                rows = step.apply(rows, typings);
              }
              return rows;
            });
  }

  /**
   * Gives each {@code --hotKey} to the joins on its columns. A key that fits no join goes to the
   * first, which reports the error.
   */
  private Skew skewOf(int index, Skew skew) {
    List<String> named =
        skew.hotKeys().stream()
            .filter(
                key ->
                    joinsOn(rights.get(index), key)
                        || (index == 0 && rights.stream().noneMatch(table -> joinsOn(table, key))))
            .toList();
    return new Skew(
        skew.threshold(),
        skew.share(),
        named,
        skew.saltAll(),
        skew.saltFactor(),
        index == 0 ? skew.saltBy() : null);
  }

  private static boolean joinsOn(Table table, String hotKey) {
    List<String> columns =
        table.on.stream().flatMap(pair -> Stream.of(pair.split("="))).map(String::strip).toList();
    return Skew.namesOnly(hotKey, columns);
  }

  private Table last() {
    return rights.get(rights.size() - 1);
  }
}
