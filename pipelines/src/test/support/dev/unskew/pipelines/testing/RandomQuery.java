package dev.unskew.pipelines.testing;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Draws a query on {@link SkewedTables}. It has one right answer, and no value in it overflows. */
public final class RandomQuery {
  private enum Type {
    INTEGER,
    DECIMAL,
    TEXT,
    BOOLEAN
  }

  private record Value(String sql, Type type) {}

  /** An item of FROM, or a whole FROM clause. */
  private record Source(String sql, List<Value> columns) {}

  private static final List<String> SIGNS = List.of("=", "<>", "<", "<=", ">", ">=");

  private final Random random;
  private final List<Source> namedQueries = new ArrayList<>();
  private int aliases;

  /** Limits the tables in a query, so that no result is vast. */
  private int tablesLeft = 5;

  private int largeTablesLeft = 2;

  private RandomQuery(long seed) {
    random = new Random(seed * 0x9E3779B97F4A7C15L);
  }

  public static String draw(long seed) {
    return new RandomQuery(seed).whole();
  }

  private String whole() {
    String with = "";
    if (chance(6)) {
      List<Type> types = types();
      with = "with named as (" + query(types, List.of()) + ") ";
      namedQueries.add(new Source("named", columnsOf("", types)));
    }
    List<Type> types = types();
    return with
        + query(types, List.of())
        + (chance(4) ? orderBy(types) + (chance(2) ? " limit " + random.nextInt(12) : "") : "");
  }

  private String query(List<Type> types, List<Value> outer) {
    String first = select(types, outer);
    return tablesLeft > 0 && chance(7)
        ? first
            + " "
            + pick("union", "union all", "intersect", "except", "intersect all", "except all")
            + " "
            + select(types, outer)
        : first;
  }

  private String select(List<Type> types, List<Value> outer) {
    Source from = from(outer);
    List<Value> visible = concat(from.columns(), outer);
    String where =
        outer.isEmpty() && chance(3)
            ? ""
            : " where "
                + (outer.isEmpty()
                    ? condition(visible, 2)
                    : link(from.columns(), outer)
                        + (chance(2) ? " and " + condition(visible, 1) : ""));
    if (!chance(3)) {
      return "select "
          + (chance(6) ? "distinct " : "")
          + items(types, type -> value(type, chance(4) ? visible : from.columns(), 2))
          + " from "
          + from.sql()
          + where;
    }
    List<Value> keys =
        Stream.generate(() -> pick(from.columns())).limit(random.nextInt(3)).distinct().toList();
    String list = keys.stream().map(Value::sql).collect(joining(", "));
    String groupBy =
        keys.isEmpty()
            ? ""
            : " group by "
                + (outer.isEmpty() && chance(4)
                    ? pick("rollup", "cube") + " (" + list + ")"
                    : list);
    String items =
        items(types, type -> chance(3) ? value(type, keys, 1) : aggregate(type, from.columns()));
    String having =
        chance(4) || keys.isEmpty()
            ? " having "
                + (keys.isEmpty() && !chance(4)
                    ? "count(*) >= 0"
                    : aggregate(Type.BOOLEAN, from.columns()))
            : "";
    return "select "
        + items
        + " from "
        + from.sql()
        + where
        + groupBy
        + (items.matches(".*(count|sum|min|max|bool_\\w+)\\(.*") && !items.contains("select")
            ? having.replace(" having count(*) >= 0", "")
            : having);
  }

  private Source from(List<Value> outer) {
    Source rows = source();
    while (tablesLeft > 0 && chance(2)) {
      Source right = source();
      List<Value> both = concat(rows.columns(), right.columns());
      String type = pick("join", "join", "left join", "left join", "right join", "full join");
      String on =
          link(rows.columns(), right.columns())
              + (chance(2) ? pick(" and ", " and ", " or ") + comparison(both, 1, false) : "");
      rows = new Source(rows.sql() + " " + type + " " + right.sql() + " on " + on, both);
      if (!outer.isEmpty()) {
        break;
      }
    }
    return rows;
  }

  private Source source() {
    String alias = "t" + ++aliases;
    if (tablesLeft > 1 && chance(5)) {
      List<Type> types = concat(List.of(Type.INTEGER), types());
      String limit = chance(5) ? orderBy(types) + " limit " + (1 + random.nextInt(30)) : "";
      return new Source(
          "(" + query(types, List.of()) + limit + ") " + alias, columnsOf(alias + ".", types));
    }
    tablesLeft--;
    if (!namedQueries.isEmpty() && largeTablesLeft-- >= 0 && chance(2)) {
      return new Source(
          "named " + alias,
          namedQueries.get(0).columns().stream()
              .map(column -> new Value(alias + "." + column.sql(), column.type()))
              .toList());
    }
    String table =
        largeTablesLeft > 0 && chance(2) ? "e" : chance(15) ? "empty_table" : pick("u", "g");
    largeTablesLeft -= table.equals("e") ? 1 : 0;
    String columns =
        switch (table) {
          case "e" -> "k:INTEGER k:INTEGER v:INTEGER d:DECIMAL s:TEXT p:BOOLEAN";
          case "u" -> "k:INTEGER w:INTEGER name:TEXT";
          case "g" -> "w:INTEGER label:TEXT";
          default -> "k:INTEGER s:TEXT";
        };
    return new Source(
        table + " " + alias,
        Stream.of(columns.split(" "))
            .map(
                column ->
                    new Value(
                        alias + "." + column.split(":")[0], Type.valueOf(column.split(":")[1])))
            .toList());
  }

  /** A condition on a number of each side, which is mostly an equality. */
  private String link(List<Value> left, List<Value> right) {
    return leaf(Type.INTEGER, left)
        + (chance(8) ? " + 1 " : " ")
        + (chance(5) ? pick(SIGNS) : chance(5) ? "is not distinct from" : "=")
        + " "
        + leaf(chance(10) ? Type.DECIMAL : Type.INTEGER, right);
  }

  private String condition(List<Value> columns, int depth) {
    if (tablesLeft > 0 && !columns.isEmpty() && chance(3)) {
      List<Value> outer = chance(4) ? List.of() : columns;
      return switch (random.nextInt(3)) {
        case 0 -> pick("", "not ") + "exists (" + query(List.of(Type.INTEGER), outer) + ")";
        case 1 ->
            leaf(Type.INTEGER, columns)
                + pick(" in (", " not in (")
                + query(List.of(Type.INTEGER), outer)
                + ")";
        default ->
            leaf(Type.INTEGER, columns)
                + " "
                + pick(SIGNS)
                + pick(" any (", " all (")
                + query(List.of(Type.INTEGER), outer)
                + ")";
      };
    }
    if (depth > 0 && chance(2)) {
      return pick("(", "(", "not (")
          + condition(columns, depth - 1)
          + pick(" and ", " or ")
          + condition(columns, depth - 1)
          + ")";
    }
    return comparison(columns, depth, true);
  }

  private String comparison(List<Value> columns, int depth, boolean mayHaveSubquery) {
    Type type = pick(Type.INTEGER, Type.INTEGER, Type.DECIMAL, Type.TEXT);
    String value = mayHaveSubquery ? value(type, columns, depth) : leaf(type, columns);
    return "("
        + value
        + " "
        + switch (random.nextInt(7)) {
          case 0 -> pick("is null", "is not null");
          case 1 ->
              pick("in (", "not in (")
                  + constant(type)
                  + ", "
                  + leaf(type, chance(2) ? columns : List.of())
                  + ")";
          case 2 ->
              type == Type.TEXT
                  ? pick("like 'a%'", "not like '%1_'")
                  : pick("between ", "not between ")
                      + constant(type)
                      + " and "
                      + leaf(type, columns);
          case 3 -> "is distinct from " + leaf(type, columns);
          default -> pick(SIGNS) + " " + leaf(type, chance(2) ? columns : List.of());
        }
        + ")";
  }

  private String value(Type type, List<Value> columns, int depth) {
    if (depth == 0 || chance(2)) {
      return leaf(type, columns);
    }
    if (type == Type.BOOLEAN) {
      return "(" + condition(columns, depth - 1) + ")";
    }
    if (tablesLeft > 0 && !columns.isEmpty() && chance(5)) {
      Source from = source();
      return "(select "
          + aggregate(type, from.columns())
          + " from "
          + from.sql()
          + (chance(5) ? "" : " where " + link(from.columns(), columns))
          + ")";
    }
    String one = value(type, columns, depth - 1);
    String other = leaf(type, columns);
    return switch (random.nextInt(5)) {
      case 0 ->
          "case when "
              + condition(columns, depth - 1)
              + " then "
              + one
              + (chance(3) ? "" : " else " + other)
              + " end";
      case 1 -> pick("coalesce(", "nullif(", "greatest(", "least(") + one + ", " + other + ")";
      case 2 ->
          type == Type.TEXT
              ? pick("upper(", "reverse(") + one + ")"
              : type == Type.DECIMAL
                  ? "round(" + one + ", 1)"
                  : "length(" + leaf(Type.TEXT, columns) + ")";
      default ->
          "("
              + one
              + (type == Type.TEXT
                  ? " || " + other
                  : pick(" + " + other, " - " + other, " * 2", " % 3"))
              + ")";
    };
  }

  private String aggregate(Type type, List<Value> columns) {
    String filter = chance(6) ? " filter (where " + comparison(columns, 0, false) + ")" : "";
    String distinct = chance(4) ? "distinct " : "";
    return switch (type) {
      case INTEGER ->
          (chance(3)
                  ? "count(*)"
                  : chance(2)
                      ? "count(" + distinct + pick(columns).sql() + ")"
                      : pick("sum(", "min(", "max(") + distinct + leaf(type, columns) + ")")
              + filter;
      case DECIMAL -> pick("sum(", "min(", "max(") + distinct + leaf(type, columns) + ")" + filter;
      case TEXT -> pick("min(", "max(") + leaf(type, columns) + ")" + filter;
      case BOOLEAN ->
          chance(2)
              ? pick("bool_and(", "bool_or(") + comparison(columns, 0, false) + ")"
              : "("
                  + aggregate(Type.INTEGER, columns)
                  + " "
                  + pick(SIGNS)
                  + " "
                  + random.nextInt(6)
                  + ")";
    };
  }

  private String leaf(Type type, List<Value> columns) {
    List<Value> fitting = columns.stream().filter(column -> column.type() == type).toList();
    return fitting.isEmpty() ? constant(type) : pick(fitting).sql();
  }

  private String constant(Type type) {
    return chance(12)
        ? "cast(null as "
            + List.of("integer", "decimal(10, 2)", "varchar", "boolean").get(type.ordinal())
            + ")"
        : switch (type) {
          case INTEGER -> Integer.toString(random.nextInt(7));
          case DECIMAL -> pick("0.25", "1.00", "2.5", "4.75");
          case TEXT -> pick("'a'", "'B'", "''", "'u11'", "'g2'");
          case BOOLEAN -> pick("true", "false");
        };
  }

  /** By every column, so that no two different rows tie. */
  private String orderBy(List<Type> types) {
    return IntStream.rangeClosed(1, types.size())
        .mapToObj(position -> position + pick("", " desc", " nulls first", " desc nulls first"))
        .collect(joining(", ", " order by ", ""));
  }

  private List<Type> types() {
    return Stream.generate(
            () ->
                pick(
                    Type.INTEGER,
                    Type.INTEGER,
                    Type.INTEGER,
                    Type.DECIMAL,
                    Type.TEXT,
                    Type.BOOLEAN))
        .limit(1 + random.nextInt(3))
        .toList();
  }

  private static String items(List<Type> types, Function<Type, String> values) {
    return IntStream.range(0, types.size())
        .mapToObj(at -> values.apply(types.get(at)) + " as c" + at)
        .collect(joining(", "));
  }

  private static List<Value> columnsOf(String prefix, List<Type> types) {
    return IntStream.range(0, types.size())
        .mapToObj(at -> new Value(prefix + "c" + at, types.get(at)))
        .toList();
  }

  private static <T> List<T> concat(List<T> first, List<T> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  private boolean chance(int oneIn) {
    return random.nextInt(oneIn) == 0;
  }

  @SafeVarargs
  private <T> T pick(T... choices) {
    return choices[random.nextInt(choices.length)];
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
