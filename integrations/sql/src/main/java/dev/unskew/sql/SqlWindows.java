package dev.unskew.sql;

import dev.unskew.transforms.SkewedWindowFunctions;
import dev.unskew.transforms.engine.window.WindowCall;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.beam.sdk.extensions.sql.impl.utils.CalciteUtils;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.AggregateCall;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.Window;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexInputRef;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexLiteral;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexWindowBound;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexWindowExclusion;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.SqlKind;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.type.SqlTypeName;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.validate.SqlUserDefinedAggFunction;
import org.joda.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Runs Calcite's window functions with one {@link SkewedWindowFunctions} for each partition and
 * order.
 */
final class SqlWindows extends PTransform<PCollection<Row>, PCollection<Row>> {
  private static final Set<SqlKind> NOT_IN_BEAM =
      Set.of(SqlKind.LAG, SqlKind.LEAD, SqlKind.NTILE, SqlKind.CUME_DIST, SqlKind.NTH_VALUE);

  private final transient Window window;
  private final Schema input;
  private final Schema output;

  /**
   * Calcite numbers a window's constants after the input's columns. Those that are arguments become
   * columns.
   */
  private final List<FieldType> constantTypes = new ArrayList<>();

  private final List<@Nullable Object> constants = new ArrayList<>();
  private final transient Map<String, SkewedWindowFunctions> sorts = new LinkedHashMap<>();

  /** The positions of the results that are zero, and not null, for an empty frame. */
  private final BitSet zeroIfEmpty = new BitSet();

  /** Refuses, before the graph changes, what the library has no function for. */
  SqlWindows(Window window, Schema input) {
    this.window = window;
    this.input = input;
    output = CalciteUtils.toSchema(window.getRowType());
    int result = input.getFieldCount();
    for (Window.Group group : window.groups) {
      Obstacle.refuseIf(
          group.exclude != RexWindowExclusion.EXCLUDE_NO_OTHER, "its frame has EXCLUDE");
      String[] keys =
          group.keys.asList().stream()
              .map(key -> SqlColumns.compared(key, input))
              .toArray(String[]::new);
      String[] order = SqlColumns.orderOf(group.orderKeys, input);
      String sort = Arrays.toString(keys) + Arrays.toString(order);
      SkewedWindowFunctions functions = sorts.getOrDefault(sort, start(keys, order));
      for (AggregateCall call : group.getAggregateCalls(window)) {
        zeroIfEmpty.set(result, call.getAggregation().getKind() == SqlKind.SUM0);
        try {
          functions = with(functions, call, group).as(resultName(result++));
        } catch (IllegalArgumentException outOfRange) {
          throw new Obstacle(String.valueOf(outOfRange.getMessage()));
        }
      }
      sorts.put(sort, functions);
    }
  }

  /** Whether Beam's own step has its functions, and would not silently ignore a part of it. */
  static boolean suitsBeam(Window.Group group) {
    return group.exclude == RexWindowExclusion.EXCLUDE_NO_OTHER
        && !hasOffsetOf(SqlTypeName.YEAR_INTERVAL_TYPES, group)
        && group.aggCalls.stream()
            .noneMatch(call -> call.distinct || call.ignoreNulls || call.isA(NOT_IN_BEAM));
  }

  @Override
  public PCollection<Row> expand(PCollection<Row> given) {
    PCollection<Row> rows = SqlColumns.renamed(given, constantTypes, constants);
    int number = 0;
    for (SkewedWindowFunctions functions : sorts.values()) {
      rows = rows.apply("Window " + ++number, functions);
    }
    return rows.apply("Finish", MapElements.into(TypeDescriptors.rows()).via(this::resultOf))
        .setRowSchema(output);
  }

  private static SkewedWindowFunctions start(String[] keys, String[] order) {
    SkewedWindowFunctions functions =
        keys.length == 0 ? SkewedWindowFunctions.globally() : SkewedWindowFunctions.by(keys);
    return order.length == 0 ? functions : functions.orderBy(order);
  }

  private SkewedWindowFunctions with(
      SkewedWindowFunctions functions, AggregateCall call, Window.Group group) {
    Obstacle.refuseIf(
        call.getAggregation() instanceof SqlUserDefinedAggFunction || call.isDistinct(),
        "it calls " + call);
    List<Integer> arguments = call.getArgList();
    SqlKind kind = call.getAggregation().getKind();
    SkewedWindowFunctions more =
        switch (kind) {
          case ROW_NUMBER -> functions.rowNumber();
          case RANK -> functions.rank();
          case DENSE_RANK -> functions.denseRank();
          case PERCENT_RANK -> functions.percentRank();
          case CUME_DIST -> functions.cumeDist();
          case NTILE -> functions.ntile(wholeAt(arguments.get(0)));
          case LAG, LEAD -> shifted(functions, call);
          default -> framed(withFramed(functions, call), group);
        };
    return call.ignoreNulls() ? more.ignoringNulls() : more;
  }

  private SkewedWindowFunctions withFramed(SkewedWindowFunctions functions, AggregateCall call) {
    List<Integer> arguments = call.getArgList();
    SqlKind kind = call.getAggregation().getKind();
    if (kind == SqlKind.COUNT && arguments.isEmpty()) {
      return functions.count();
    }
    Obstacle.refuseIf(arguments.size() != (kind == SqlKind.NTH_VALUE ? 2 : 1), "it calls " + call);
    String field = fieldFor(arguments.get(0));
    return switch (kind) {
      case COUNT -> functions.count(field);
      case SUM, SUM0 -> functions.sum(field);
      case MIN -> functions.min(SqlColumns.compared(arguments.get(0), input));
      case MAX -> functions.max(SqlColumns.compared(arguments.get(0), input));
      case FIRST_VALUE -> functions.firstValue(field);
      case LAST_VALUE -> functions.lastValue(field);
      case NTH_VALUE -> {
        int nth = WindowCall.nth(wholeAt(arguments.get(1)));
        requireNullable(call, nth > 1);
        yield functions.nthValue(field, nth);
      }
      default -> throw new Obstacle("it calls " + call);
    };
  }

  private SkewedWindowFunctions shifted(SkewedWindowFunctions functions, AggregateCall call) {
    List<Integer> arguments = call.getArgList();
    String field = fieldFor(arguments.get(0));
    long offset = arguments.size() > 1 ? wholeAt(arguments.get(1)) : 1;
    long after = call.getAggregation().getKind() == SqlKind.LAG ? -offset : offset;
    SkewedWindowFunctions more =
        after < 0 ? functions.lag(field, -after) : functions.lead(field, after);
    if (arguments.size() < 3) {
      return more;
    }
    Obstacle.refuseIf(arguments.get(0) >= input.getFieldCount(), "it has a default for a constant");
    FieldType type = input.getField(arguments.get(0)).getType();
    requireNullable(
        call,
        window.getInput().getRowType().getFieldList().get(arguments.get(0)).getType().isNullable());
    Object fallback = valueOf(constantAt(arguments.get(2)), type);
    return fallback == null ? more : more.orElse(fallback);
  }

  /** Calcite may have simplified the query on the strength of a type that is wrong. */
  private static void requireNullable(AggregateCall call, boolean mayBeNull) {
    Obstacle.refuseIf(
        mayBeNull && !call.getType().isNullable(),
        "Calcite takes %s never to be null, but it can be. Use LAG or LEAD with no default"
            .formatted(call));
  }

  private SkewedWindowFunctions framed(SkewedWindowFunctions functions, Window.Group group) {
    long start = offsetOf(group.lowerBound);
    long end = offsetOf(group.upperBound);
    if (group.isRows) {
      return functions.rowsBetween(start, end);
    }
    boolean ofTime = hasOffsetOf(SqlTypeName.DAY_INTERVAL_TYPES, group);
    return ofTime
        ? functions.rangeBetween(Duration.millis(start), Duration.millis(end))
        : functions.rangeBetween(start, end);
  }

  private static boolean hasOffsetOf(Set<SqlTypeName> types, Window.Group group) {
    return Stream.of(group.lowerBound, group.upperBound)
        .map(RexWindowBound::getOffset)
        .anyMatch(offset -> offset != null && types.contains(offset.getType().getSqlTypeName()));
  }

  /** An interval of days or less is in milliseconds. */
  private long offsetOf(RexWindowBound bound) {
    if (bound.isUnbounded()) {
      return bound.isPreceding()
          ? SkewedWindowFunctions.UNBOUNDED_PRECEDING
          : SkewedWindowFunctions.UNBOUNDED_FOLLOWING;
    }
    RexNode offset = bound.getOffset();
    if (offset == null) {
      return 0;
    }
    Obstacle.refuseIf(
        SqlTypeName.YEAR_INTERVAL_TYPES.contains(offset.getType().getSqlTypeName()),
        "its range is in months");
    long size =
        offset instanceof RexInputRef constant ? wholeAt(constant.getIndex()) : wholeIn(offset);
    return bound.isPreceding() ? -size : size;
  }

  private String fieldFor(int argument) {
    if (argument < input.getFieldCount()) {
      return SqlColumns.nameOf(argument);
    }
    RexLiteral constant = constantAt(argument);
    FieldType type = CalciteUtils.toFieldType(constant.getType());
    constants.add(valueOf(constant, type));
    constantTypes.add(type);
    return SqlColumns.nameOf(input.getFieldCount() + constants.size() - 1);
  }

  private RexLiteral constantAt(int argument) {
    Obstacle.refuseIf(argument < input.getFieldCount(), "an offset or a default is not a constant");
    return window.constants.get(argument - input.getFieldCount());
  }

  private long wholeAt(int argument) {
    return wholeIn(constantAt(argument));
  }

  private static long wholeIn(RexNode constant) {
    if (constant instanceof RexLiteral literal
        && literal.getValue() instanceof BigDecimal number
        && number.compareTo(BigDecimal.valueOf(number.longValue())) == 0) {
      return number.longValue();
    }
    throw new Obstacle("it has the offset " + constant + ", which is not whole");
  }

  private static @Nullable Object valueOf(RexLiteral constant, FieldType type) {
    if (constant.isNull()) {
      return null;
    } else if (type.getTypeName().isNumericType() && constant.getValue() instanceof Number number) {
      Object narrowed = SqlTotal.narrowed(number, type);
      Obstacle.refuseIf(
          ((Number) narrowed).doubleValue() != number.doubleValue(),
          "the constant " + constant + " does not fit its column");
      return narrowed;
    } else if (type.getTypeName().isStringType() || type.getTypeName() == Schema.TypeName.BOOLEAN) {
      return constant.getValue2();
    }
    throw new Obstacle("it has the constant " + constant);
  }

  private static String resultName(int position) {
    return "result" + position;
  }

  private Row resultOf(Row row) {
    @Nullable Object[] values = new Object[output.getFieldCount()];
    for (int at = 0; at < values.length; at++) {
      Object value = at < input.getFieldCount() ? row.getValue(at) : row.getValue(resultName(at));
      value = value == null && zeroIfEmpty.get(at) ? (Object) 0 : value;
      values[at] =
          value instanceof Number number
              ? SqlTotal.narrowed(number, output.getField(at).getType())
              : value;
    }
    return Row.withSchema(output).attachValues(values);
  }
}
