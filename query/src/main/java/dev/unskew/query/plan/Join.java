package dev.unskew.query.plan;

import static java.util.stream.Collectors.toSet;

import dev.unskew.query.expr.Symbol;
import dev.unskew.tables.keys.KeyEncoder;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Joins two inputs on equal keys, and perhaps a condition.
 *
 * <p>A hot key's rows are spread by a hash of their values. But if a job carries few columns, those
 * rows are alike and would all meet in one partition. They are then spread by their <i>place</i>: a
 * hash of where they lie in their file. A join's output has no such order, so each left row takes
 * its place along in a hidden column if a later join needs it.
 *
 * @param outputs the left's columns, and then the right's
 * @param shown the columns that come out if the user names none
 */
public record Join(Node left, Node right, JoinSpec spec, List<Output> outputs, List<Symbol> shown)
    implements Node {
  public static final Symbol PLACE = Symbol.of("\0place", ColumnType.INT32);

  /**
   * What {@link #saltColumn} gives if no single column salts the rows. Batch folders store these.
   */
  public static final int BY_VALUE = -1;

  public static final int BY_PLACE = -2;

  /** By every field, including a place that an earlier join passed on. */
  public static final int BY_ROW = -3;

  /**
   * An output column, and the input column that it copies. The two have one id, except for the key
   * of a right or full join: that is a new column, since an unmatched right row shows its own key
   * there.
   */
  public record Output(Symbol column, Side side, Symbol source) {}

  public Node input(Side side) {
    return side == Side.LEFT ? left : right;
  }

  /** The name of its step in a pipeline. */
  public String name() {
    return "Join " + spec.number();
  }

  /** The columns of one input that come out. */
  public List<Symbol> carried(Side side) {
    return outputs.stream().filter(output -> output.side() == side).map(Output::source).toList();
  }

  /**
   * The columns of one input that the join is given: those that come out, or else those that its
   * condition reads.
   */
  public List<Symbol> packed(Side side) {
    return side == Side.RIGHT && !spec.type().outputsRight()
        ? Nodes.among(right.columns(), spec.tested())
        : carried(side);
  }

  public KeyEncoder encoder(Side side) {
    return spec.keys()
        .encoder(
            side, spec.keysOf(side).stream().mapToInt(input(side).columns()::indexOf).toArray());
  }

  /** The position of the column by which one side's rows are salted, or one of the constants. */
  public int saltColumn(Side side) {
    if (side == Side.LEFT && spec.saltBy() != null) {
      return left.columns().indexOf(spec.saltBy());
    }
    return new HashSet<>(columns()).containsAll(shown)
        ? BY_VALUE
        : input(side).table() != null ? BY_PLACE : BY_ROW;
  }

  @Override
  public <T> T accept(Visitor<T> visitor) {
    return visitor.visit(this);
  }

  @Override
  public List<Symbol> columns() {
    return outputs.stream().map(Output::column).toList();
  }

  @Override
  public List<Node> inputs() {
    return List.of(left, right);
  }

  @Override
  public Join withInputs(List<Node> inputs) {
    return new Join(inputs.get(0), inputs.get(1), spec, outputs, shown);
  }

  @Override
  public Set<Symbol> needs(int input, Set<Symbol> wanted) {
    Side side = input == 0 ? Side.LEFT : Side.RIGHT;
    Set<Symbol> needed = new HashSet<>(spec.keysOf(side));
    needed.addAll(Nodes.among(input(side).columns(), spec.tested()));
    kept(wanted).stream()
        .filter(output -> output.side() == side)
        .forEach(output -> needed.add(output.source()));
    if (side == Side.LEFT && !wanted.containsAll(shown)) {
      needed.add(PLACE);
    }
    if (side == Side.LEFT && spec.saltBy() != null) {
      needed.add(spec.saltBy());
    }
    return needed;
  }

  @Override
  public Node keeping(Set<Symbol> wanted) {
    List<Output> kept = new ArrayList<>(kept(wanted));
    if (wanted.contains(PLACE) && (left.table() != null || left.columns().contains(PLACE))) {
      int afterLeft = (int) kept.stream().filter(output -> output.side() == Side.LEFT).count();
      kept.add(afterLeft, new Output(PLACE, Side.LEFT, PLACE));
    }
    return new Join(left, right, spec, kept, shown);
  }

  @Override
  public Set<Symbol> wholeRow() {
    return shownAmong(Nodes.readBy(left.wholeRow(), right.wholeRow()));
  }

  /** The columns of {@link #shown} that are copies of the given input columns. */
  public Set<Symbol> shownAmong(Set<Symbol> sources) {
    Set<Symbol> all = Set.copyOf(shown);
    return outputs.stream()
        .filter(output -> sources.contains(output.source()))
        .map(Output::column)
        .filter(all::contains)
        .collect(toSet());
  }

  @Override
  public String describe() {
    String keys = String.join(", ", encoder(Side.LEFT).keySchema().names());
    return "%s: %s, on %s%s"
        .formatted(name(), spec.type().name().toLowerCase(Locale.ROOT), keys, conditionText());
  }

  @Override
  public String identity() {
    return "%s%s %s%s%s%s"
        .formatted(
            spec.options(),
            spec.type(),
            encoder(Side.LEFT).keySchema(),
            encoder(Side.RIGHT).keySchema(),
            saltColumn(Side.LEFT),
            conditionText());
  }

  private String conditionText() {
    return spec.condition() == null ? "" : " where " + spec.condition();
  }

  /** Batches are kept as Parquet, which needs a column. So if none is wanted, a key stays. */
  private List<Output> kept(Set<Symbol> wanted) {
    List<Output> kept =
        outputs.stream()
            .filter(
                output ->
                    wanted.contains(output.column()) || spec.tested().contains(output.source()))
            .toList();
    return kept.isEmpty()
        ? outputs.stream()
            .filter(output -> output.source().equals(spec.leftKeys().get(0)))
            .limit(1)
            .toList()
        : kept;
  }
}
