package dev.unskew.pipelines.testing;

import static java.util.stream.Collectors.joining;

import dev.unskew.pipelines.testing.RandomColumn.Domain;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** One random job, as a command line and as the SQL that means the same. */
final class RandomJob {
  private static final List<String> JOIN_TYPES =
      List.of("left", "left", "inner", "right", "full", "semi", "anti");
  private static final List<String> SIGNS = List.of("=", "<>", "!=", "<", "<=", ">", ">=");
  private static final List<String> PATTERNS =
      List.of("'a%'", "'_b%'", "'%!_%' ESCAPE '!'", "'%s'");

  /** Tiny tables are broadcast, unless flags send them down the other paths. */
  private static final List<String> STRATEGIES =
      List.of(
          "",
          "",
          "",
          "--broadcastThreshold=0",
          "--broadcastThreshold=100 --skewThreshold=3",
          "--strategy=standard",
          "--strategy=broadcast --skewThreshold=3",
          "--strategy=salted --skewThreshold=2",
          "--broadcastThreshold=0 --skewShare=0.2 --saltFactor=3",
          "--broadcastThreshold=0 --saltAll --saltFactor=2",
          "--strategy=batched --skewThreshold=4 --batchSize=3");

  private static final List<String> SALTINGS =
      List.of("", "--skewThreshold=2", "--saltAll", "--skewShare=0.2 --saltFactor=3");

  final List<String> arguments = new ArrayList<>();

  /** The result so far, and its columns. */
  String query;

  List<RandomColumn> columns;
  int joins;

  private final Random random;

  /** Writes the tables into the folder, and into DuckDB. */
  RandomJob(Random random, Statement sql, Path folder) throws SQLException, IOException {
    this.random = random;
    joins = pick(List.of(0, 1, 1, 2, 2, 2, 3, 3));
    RandomTable first = RandomTable.create("t0", 40, random, sql, folder);
    query = "FROM t0";
    columns = first.columns();
    boolean counts = random.nextInt(3) == 0;
    arguments.add(joins > 0 ? "join" : counts ? "count" : "aggregate");
    arguments.add((joins > 0 ? "--left=" : "--input=") + first.path());
    // A row of nulls is a row to SQL, and by default none in CSV.
    arguments.add("--keepEmptyRows");
    for (int join = 1; join <= joins; join++) {
      RandomTable right = RandomTable.create("t" + join, 12, random, sql, folder);
      drawWithRows(sql, () -> join(right));
    }
    if (joins == 0 || random.nextInt(4) > 0) {
      drawWithRows(sql, this::filter);
    }
    boolean groups = joins == 0 || random.nextInt(5) < 2;
    if (groups) {
      group(counts);
    }
    if (joins > 0 && random.nextInt(groups ? 4 : 2) == 0) {
      select();
    }
    Stream.of(pick(joins > 0 ? STRATEGIES : SALTINGS).split(" "))
        .filter(flag -> !flag.isEmpty())
        .forEach(arguments::add);
  }

  /** Draws a step again if it leaves no row, so that empty results are few. */
  private void drawWithRows(Statement sql, Runnable step) throws SQLException {
    String queryBefore = query;
    List<RandomColumn> columnsBefore = columns;
    int argumentsBefore = arguments.size();
    step.run();
    try (ResultSet result = sql.executeQuery(query)) {
      if (result.next() || random.nextInt(5) == 0) {
        return;
      }
    }
    query = queryBefore;
    columns = columnsBefore;
    arguments.subList(argumentsBefore, arguments.size()).clear();
    drawWithRows(sql, step);
  }

  private void join(RandomTable right) {
    String type = pick(JOIN_TYPES);
    List<RandomColumn> leftKeys = new ArrayList<>();
    List<RandomColumn> rightKeys = new ArrayList<>();
    int parts = pick(List.of(1, 1, 1, 2));
    for (RandomColumn key : shuffled(right.columns())) {
      // A column that an earlier join brought may be hot in the result and not in its own table.
      List<RandomColumn> mates =
          columns.stream()
              .filter(mate -> mate.domain() == key.domain() && !leftKeys.contains(mate))
              .toList();
      if (leftKeys.size() < parts
          && !mates.isEmpty()
          && List.of(Domain.INTEGER, Domain.TEXT, Domain.DATE).contains(key.domain())) {
        leftKeys.add(random.nextBoolean() ? mates.get(mates.size() - 1) : pick(mates));
        rightKeys.add(key);
      }
    }
    List<String> on = new ArrayList<>();
    List<String> equalities = new ArrayList<>();
    for (int part = 0; part < leftKeys.size(); part++) {
      String leftName = leftKeys.get(part).name();
      String rightName = rightKeys.get(part).name();
      on.add(leftName.equals(rightName) ? leftName : leftName + "=" + rightName);
      equalities.add("l.\"%s\" = r.\"%s\"".formatted(leftName, rightName));
    }
    arguments.addAll(List.of("--right=" + right.path(), "--on=" + String.join(",", on)));
    if (!type.equals("left") || random.nextBoolean()) {
      arguments.add("--type=" + type);
    }

    boolean addsColumns = !type.equals("semi") && !type.equals("anti");
    List<String> outputs = new ArrayList<>();
    List<RandomColumn> joined = new ArrayList<>(columns);
    for (RandomColumn column : columns) {
      int part = addsColumns ? leftKeys.indexOf(column) : -1;
      outputs.add(
          part < 0
              ? "l." + column.quoted()
              : "coalesce(l.%s, r.%s) AS %1$s"
                  .formatted(column.quoted(), rightKeys.get(part).quoted()));
    }
    for (RandomColumn column : right.columns()) {
      if (addsColumns && !rightKeys.contains(column)) {
        joined.add(column.named(unique(column.name(), "_right", joined)));
        outputs.add("r." + column.quoted() + " AS " + joined.get(joined.size() - 1).quoted());
      }
    }
    query =
        "SELECT %s FROM (%s) l %s JOIN %s r ON %s"
            .formatted(
                String.join(", ", outputs),
                query,
                type,
                right.name(),
                String.join(" AND ", equalities));
    columns = joined;
  }

  private void filter() {
    String where =
        Stream.generate(() -> condition(2)).limit(pick(List.of(1, 1, 2))).collect(joining(" and "));
    arguments.add("--where=" + where);
    query = "FROM (" + query + ") WHERE " + where;
  }

  private String condition(int depth) {
    return switch (depth == 0 ? 0 : random.nextInt(9)) {
      case 5 -> "(" + condition(depth - 1) + " and " + condition(depth - 1) + ")";
      case 6, 7 -> "(" + condition(depth - 1) + " or " + condition(depth - 1) + ")";
      case 8 -> "not (" + condition(depth - 1) + ")";
      default -> comparison(pick(columns));
    };
  }

  private String comparison(RandomColumn column) {
    String name = column.name().contains(" ") ? column.quoted() : column.name();
    String not = random.nextBoolean() ? " not" : "";
    List<RandomColumn> others =
        columns.stream()
            .filter(other -> !other.equals(column) && column.comparesWith(other))
            .toList();
    int form = random.nextInt(9);
    if (form < 2) {
      return name + " is" + not + " null";
    } else if (form == 2) {
      String last = random.nextInt(6) == 0 ? "null" : column.literal(random);
      return "%s%s in (%s, %s)".formatted(name, not, column.literal(random), last);
    } else if (form == 3) {
      return "%s%s between %s and %s"
          .formatted(name, not, column.literal(random), column.literal(random));
    } else if (form == 4 && !others.isEmpty()) {
      return name + " " + pick(SIGNS) + " " + pick(others).quoted();
    } else if (form < 7 && column.domain() == Domain.TEXT) {
      return name + not + " like " + pick(PATTERNS);
    } else if (form < 7 && column.domain() == Domain.BOOLEAN) {
      return name;
    }
    return form == 8
        ? column.literal(random) + " " + pick(SIGNS) + " " + name
        : name + " " + pick(SIGNS) + " " + column.literal(random);
  }

  private void group(boolean onlyCounts) {
    List<RandomColumn> results = new ArrayList<>(some(columns, 2));
    String keys = results.stream().map(RandomColumn::quoted).collect(joining(", "));
    arguments.add("--by=" + results.stream().map(RandomColumn::name).collect(joining(",")));
    List<String> outputs = new ArrayList<>(List.of(keys));
    List<String> items = new ArrayList<>();
    Set<String> taken = new HashSet<>();
    for (int left = onlyCounts ? 0 : random.nextInt(1, 5); left > 0; left--) {
      RandomColumn column = pick(columns);
      String function =
          pick(
              column.domain().isNumber()
                  ? List.of("sum", "sum", "mean", "min", "max", "count", "distinct")
                  : List.of("min", "max", "count", "distinct"));
      boolean extreme = function.equals("min") || function.equals("max");
      if (!(extreme && column.domain() == Domain.BOOLEAN) && taken.add(function + column.name())) {
        results.add(
            new RandomColumn(
                function + "_" + column.name(), extreme ? column.domain() : Domain.FLOAT, true));
        items.add(function + ":" + column.name());
        String call = function.equals("distinct") ? "count(DISTINCT " : function + "(";
        outputs.add(call + column.quoted() + ") AS " + results.get(results.size() - 1).quoted());
      }
    }
    if (items.isEmpty() || random.nextBoolean()) {
      results.add(new RandomColumn("count", Domain.INTEGER, true));
      items.add("count");
      outputs.add("count(*) AS count");
    }
    if (!onlyCounts) {
      arguments.add("--agg=" + String.join(",", items));
    }
    query = "SELECT %s FROM (%s) GROUP BY %s".formatted(String.join(", ", outputs), query, keys);
    columns = results;
  }

  private void select() {
    List<RandomColumn> selected = new ArrayList<>();
    List<String> items = new ArrayList<>();
    List<String> outputs = new ArrayList<>();
    for (RandomColumn column : some(columns, 4)) {
      RandomColumn output = random.nextInt(3) == 0 ? column.named("c" + selected.size()) : column;
      selected.add(output);
      items.add(column.name() + (output.equals(column) ? "" : " as " + output.name()));
      outputs.add(column.quoted() + " AS " + output.quoted());
    }
    arguments.add("--select=" + String.join(",", items));
    query = "SELECT %s FROM (%s)".formatted(String.join(", ", outputs), query);
    columns = selected;
  }

  private static String unique(String name, String suffix, List<RandomColumn> taken) {
    return taken.stream().anyMatch(column -> column.name().equals(name))
        ? unique(name + suffix, suffix, taken)
        : name;
  }

  private List<RandomColumn> some(List<RandomColumn> choices, int most) {
    return shuffled(choices).subList(0, Math.min(choices.size(), random.nextInt(1, most + 1)));
  }

  private List<RandomColumn> shuffled(List<RandomColumn> choices) {
    List<RandomColumn> copy = new ArrayList<>(choices);
    Collections.shuffle(copy, random);
    return copy;
  }

  private <T> T pick(List<T> choices) {
    return RandomColumn.pick(random, choices);
  }
}
