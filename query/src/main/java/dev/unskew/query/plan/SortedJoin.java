package dev.unskew.query.plan;

import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.Types;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A join that sorts both sides together, by key and then by a value such as a time. Each left row
 * takes the last right row before it, in an as-of join, or else every right row whose range holds
 * it.
 *
 * @param end where a right row's range ends, as a sort key; null in an as-of join
 * @param condition null, or what else must be true of two rows that match
 * @param columns those that are passed on, the left's first
 */
public record SortedJoin(
    JoinType type,
    Input left,
    Input right,
    @Nullable Expr end,
    @Nullable Expr condition,
    List<Symbol> columns,
    String description)
    implements Node {
  /**
   * These sort in this order. They follow a value in its sort key, to say how equal values sort.
   */
  private static final Expr BEFORE_LEFT = Literal.FALSE;

  private static final Expr LEFT = Literal.TRUE;
  private static final Expr AFTER_LEFT = Literal.nullOf(ColumnType.BOOLEAN);

  /**
   * One side, and where each of its rows stands.
   *
   * @param keys values whose bytes are equal when the values are
   * @param order a sort key
   */
  public record Input(Node rows, List<Expr> keys, Expr order) {
    Input over(Node other) {
      return new Input(other, keys, order);
    }
  }

  /**
   * The range that a left value must lie in.
   *
   * @param isOpen whether a null upper bound means that there is none
   */
  public record Range(Comparison lower, Comparison upper, boolean isOpen) {}

  /** Each left row matches the nearest right row for which {@code match} is true. */
  public static SortedJoin asOf(
      JoinType type, Node left, Node right, List<Comparison> keys, Comparison match) {
    List<Expr> values = Types.unified("An as-of join", List.of(match.left(), match.right()));
    boolean descending = match.isUpperBound();
    Expr rightPlace = match.holdsOfEquals() ? BEFORE_LEFT : AFTER_LEFT;
    return new SortedJoin(
        type,
        input(left, keys, 0, sortKey(values.get(0), descending, LEFT)),
        input(
            withValues(right, keys, List.of(match.right())),
            keys,
            1,
            sortKey(values.get(1), descending, rightPlace)),
        null,
        null,
        ThetaJoin.columnsOf(type, left, right),
        describe("As-of join", type, keys, List.of(match)));
  }

  /** The type is inner, left, semi or anti. */
  public static SortedJoin within(
      JoinType type, Node left, Node right, List<Comparison> keys, Range range, List<Expr> others) {
    Comparison lower = range.lower;
    Comparison upper = range.upper;
    List<Expr> values =
        Types.unified("A join", List.of(lower.left(), lower.right(), upper.right()));
    List<Expr> bounds =
        range.isOpen ? List.of(lower.right()) : List.of(lower.right(), upper.right());
    List<Object> tests = new ArrayList<>(List.of(lower, upper));
    tests.addAll(others);
    return new SortedJoin(
        type,
        input(left, keys, 0, sortKey(values.get(0), false, LEFT)),
        input(
            withValues(right, keys, bounds),
            keys,
            1,
            sortKey(values.get(1), false, lower.holdsOfEquals() ? BEFORE_LEFT : AFTER_LEFT)),
        Keys.sortKey(
            List.of(
                new Keys.Order(values.get(2), false, false),
                new Keys.Order(upper.holdsOfEquals() ? AFTER_LEFT : BEFORE_LEFT, false, false))),
        others.isEmpty() ? null : Logic.and(others),
        ThetaJoin.columnsOf(type, left, right),
        describe("Range join", type, keys, tests));
  }

  @Override
  public <T> T accept(Visitor<T> visitor) {
    return visitor.visit(this);
  }

  @Override
  public List<Node> inputs() {
    return List.of(left.rows, right.rows);
  }

  @Override
  public Node withInputs(List<Node> inputs) {
    return new SortedJoin(
        type,
        left.over(inputs.get(0)),
        right.over(inputs.get(1)),
        end,
        condition,
        columns,
        description);
  }

  @Override
  public Set<Symbol> needs(int input, Set<Symbol> wanted) {
    Input side = input == 0 ? left : right;
    List<Expr> read = new ArrayList<>(side.keys);
    Stream.of(side.order, end, condition).filter(Objects::nonNull).forEach(read::add);
    return Set.copyOf(Nodes.among(side.rows.columns(), Nodes.readBy(read, wanted)));
  }

  @Override
  public Node keeping(Set<Symbol> wanted) {
    return new SortedJoin(
        type, left, right, end, condition, Nodes.among(columns, wanted), description);
  }

  /** The columns of a side that go through the sort. */
  public List<Symbol> carriedBy(Input side) {
    return Nodes.among(
        side.rows.columns(),
        Nodes.readBy(Stream.ofNullable(condition).toList(), Set.copyOf(columns)));
  }

  @Override
  public String describe() {
    return description;
  }

  @Override
  public String identity() {
    return description + Arrays.asList(left.order, right.order, end, right.rows.describe());
  }

  private static Input input(Node rows, List<Comparison> keys, int side, Expr order) {
    return new Input(
        rows,
        keys.stream()
            .map(key -> Types.unified("A join", List.of(key.left(), key.right())).get(side))
            .map(Keys::canonical)
            .toList(),
        order);
  }

  /** A left row whose value is null sorts before every right row, so it matches none. */
  private static Expr sortKey(Expr value, boolean descending, Expr place) {
    return Keys.sortKey(
        List.of(new Keys.Order(value, descending, true), new Keys.Order(place, false, false)));
  }

  /** The right rows that have no null which would keep them from matching. */
  private static Node withValues(Node right, List<Comparison> keys, List<Expr> values) {
    Stream<Expr> strictKeys =
        keys.stream().filter(key -> !key.matchesNulls()).map(Comparison::right);
    return Filter.of(
        right,
        Logic.and(
            Stream.concat(strictKeys, values.stream())
                .map(value -> Logic.not(Logic.isNull(value)))
                .toList()),
        true);
  }

  private static String describe(String kind, JoinType type, List<Comparison> keys, List<?> tests) {
    return Stream.concat(keys.stream(), tests.stream())
        .map(Object::toString)
        .collect(
            joining(
                " AND ", "%s: %s, on ".formatted(kind, type.name().toLowerCase(Locale.ROOT)), ""));
  }
}
