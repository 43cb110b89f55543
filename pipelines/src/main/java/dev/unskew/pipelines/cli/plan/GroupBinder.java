package dev.unskew.pipelines.cli.plan;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.EventTime;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.FoldedNumber;
import dev.unskew.query.expr.KeyOf;
import dev.unskew.query.expr.KeySpelling;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.ReadText;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.GroupSpec;
import dev.unskew.query.plan.Project;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.guess.Relation;
import dev.unskew.tables.guess.TextColumn;
import dev.unskew.tables.keys.KeyEncoder;
import dev.unskew.tables.keys.Looseness;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.values.Remedies;
import dev.unskew.tables.values.ValueReader;
import dev.unskew.tables.values.ValueReader.Meaning;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * Turns a {@link Grouping} into an {@link Aggregate}, which folds typed values, and a {@link
 * Project} that names its results. Text is parsed into typed values before the fold, and the
 * results are converted back after it.
 */
final class GroupBinder {
  /**
   * Text has no declared scale. Text formats write each number as it is; Parquet and Avro get this
   * type, and refuse a number that it cannot hold exactly.
   */
  private static final ColumnType TEXT_NUMBER =
      ColumnType.decimal(ColumnType.PORTABLE_DECIMAL_DIGITS, 18);

  /** A value that is folded, and what turns the fold's result into the user's. */
  private record Folded(FoldFunction function, Expr value, UnaryOperator<Expr> finish) {}

  private final Rows rows;
  private final Grouping grouping;
  private final Set<Looseness> looseness;
  private final List<Symbol> keys;
  private final List<Folded> folded = new ArrayList<>();
  private final List<Expr> results = new ArrayList<>();
  private final List<Symbol> columns = new ArrayList<>();
  private final Set<String> taken = new HashSet<>();

  GroupBinder(Rows rows, Grouping grouping, Set<Looseness> looseness) {
    this.rows = rows;
    this.grouping = grouping;
    this.looseness = looseness;
    this.keys = grouping.by().stream().map(rows::symbol).toList();
    if (Set.copyOf(keys).size() < keys.size()) {
      throw new BadInputException("--by names a column twice.");
    }
    keys.forEach(this::warnOfNullWords);
  }

  Rows bind(Skew skew) {
    List<Total> totals = new ArrayList<>();
    for (Total typed : grouping.totals()) {
      Symbol column = typed.column() == null ? null : rows.symbol(typed.column());
      Total total =
          new Total(typed.function(), column == null ? null : column.name(), typed.name());
      if (totals.contains(total)) {
        throw new BadInputException("--agg names " + typed + " twice.");
      }
      totals.add(total);
      if (column != null) {
        folded.add(fold(total.function(), column));
      }
    }
    if (!looseness.isEmpty()) {
      folded.add(
          new Folded(FoldFunction.MIN, KeySpelling.of(keys), spelling -> field(spelling, 1)));
    }
    return name(
        Aggregate.of(rows.tables().nextNumber(Aggregate.class), rows.node(), spec(skew)), totals);
  }

  private GroupSpec spec(Skew skew) {
    TableSchema schema = Symbol.schemaOf(keys);
    KeyEncoder encoder = KeyEncoder.forGrouping(schema, looseness, schema.allColumns());
    return new GroupSpec(
        keys.stream().map(key -> KeyOf.of(key, looseness)).toList(),
        encoder,
        folded.stream().map(Folded::function).toList(),
        folded.stream().map(Folded::value).toList(),
        skew.saltBy() == null ? null : rows.symbol(skew.saltBy()),
        grouping.windows(),
        grouping.windows() == null ? null : time(),
        skew.rule(encoder),
        skew.saltFactor(),
        grouping.toString());
  }

  private Expr time() {
    if (grouping.timestamp() == null) {
      return Call.of(SqlFunction.NOW, ColumnType.INT64);
    }
    Symbol column = rows.symbol(grouping.timestamp());
    return Call.of(
        EventTime.of(column.column(), grouping.timestampUnit(), () -> rows.text(column)),
        ColumnType.INT64,
        column);
  }

  /** Gives the window's bounds, then the key, then the totals. */
  private Rows name(Aggregate aggregate, List<Total> totals) {
    List<String> keyNames = Symbol.schemaOf(keys).names();
    taken.addAll(keyNames);
    if (grouping.windows() != null) {
      addOurs("window_start", aggregate.columns().get(keys.size()));
      addOurs("window_end", aggregate.columns().get(keys.size() + 1));
    }
    for (int part = 0; part < keys.size(); part++) {
      // A loose key is shown in one of the spellings that it has in the table.
      add(
          keyNames.get(part),
          looseness.isEmpty()
              ? aggregate.columns().get(part)
              : field(result(aggregate, folded.size() - 1), part));
    }
    int measure = 0;
    for (Total total : totals) {
      addOurs(
          total.resultName(),
          total.column() == null ? aggregate.rowCount() : result(aggregate, measure++));
    }
    Map<String, String> spares = new HashMap<>(rows.names().spares());
    spares.keySet().retainAll(keyNames);
    taken.stream()
        .filter(name -> !keyNames.contains(name))
        .forEach(name -> spares.put(name, name + "_"));
    Project named = new Project(aggregate, results, columns, true);
    Relation relation =
        Relation.unseen("The result of the grouping", named.schema())
            .advising(
                name ->
                    rows.relation().schema().lacks(name) ? "" : "Add it to --by, or aggregate it.");
    return Rows.of(rows.tables(), named, relation, spares);
  }

  private Expr result(Aggregate aggregate, int measure) {
    return folded.get(measure).finish().apply(aggregate.result(measure));
  }

  /** A key column keeps its name. A column of ours that would repeat it gains an underscore. */
  private void addOurs(String wanted, Expr value) {
    String name = wanted;
    while (!taken.add(name)) {
      name += "_";
    }
    add(name, value);
  }

  private void add(String name, Expr value) {
    results.add(value);
    columns.add(Symbol.of(name, value.type()));
  }

  /** Refuses a column whose type has no such aggregate. */
  private Folded fold(FoldFunction function, Symbol column) {
    ColumnType type = column.type();
    if (function == FoldFunction.COUNT || function == FoldFunction.DISTINCT) {
      warnOfNullWords(column);
      Expr value =
          function == FoldFunction.COUNT
              ? Call.of(SqlFunction.PRESENT, ColumnType.BOOLEAN, column)
              : KeyOf.of(column, Set.of());
      return new Folded(function, value, UnaryOperator.identity());
    }
    if (type.isTextual()) {
      return foldText(function, column, rows.text(column));
    }
    boolean isTime = type.isDated() || type.kind() == Kind.TIME;
    if (!type.isNumber() && type.kind() != Kind.BOOLEAN && !(isTime && function.isExtreme())) {
      throw new BadInputException(
          "The column '%s' holds %s, which has no %s.".formatted(column.name(), type, function));
    }
    return new Folded(function, column, UnaryOperator.identity());
  }

  private static Folded foldText(FoldFunction function, Symbol column, TextColumn text) {
    ValueReader reader = function.isExtreme() ? text.forOrder() : text.forSums();
    Remedies remedies = text.remedies(function.isExtreme());
    boolean asNumbers =
        reader.meaning() == Meaning.NUMBER
            ? reader.numbers().unit() == null && !text.keepsSpelling()
            : reader.meaning() == Meaning.TEXT && column.type().kind() == Kind.JSON;
    if (!function.isExtreme() || asNumbers) {
      Meaning meaning = reader.meaning() == Meaning.TEXT ? Meaning.NUMBER : reader.meaning();
      FoldedNumber number =
          new FoldedNumber(new ValueReader(meaning, reader.numbers(), null), remedies, function);
      return new Folded(function, Call.of(number, TEXT_NUMBER, column), number::finish);
    }
    if (reader.meaning() == Meaning.TEXT) {
      return new Folded(function, column, UnaryOperator.identity());
    }
    // The text is ordered by what it stands for, and shown as it was typed.
    Expr rank = Call.of(new ReadText(reader, remedies), reader.meaning().type(), column);
    Expr shown = ReadText.plain(column, ColumnType.TEXT);
    ColumnType pair =
        ColumnType.struct(List.of(new Column("rank", rank.type()), Column.text("text")));
    return new Folded(
        function, Call.of(SqlFunction.ROW, pair, rank, shown), best -> field(best, 1));
  }

  private static Expr field(Expr struct, int position) {
    Literal index = Literal.of(position, ColumnType.INT32, Integer.toString(position));
    return Call.of(SqlFunction.FIELD, struct.type().child(position), struct, index);
  }

  private void warnOfNullWords(Symbol column) {
    if (column.type().isTextual()) {
      rows.text(column).warnOfNullWords();
    }
  }
}
