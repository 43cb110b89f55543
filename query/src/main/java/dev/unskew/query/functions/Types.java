package dev.unskew.query.functions;

import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.base.Setting;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.DurationUnit;
import dev.unskew.transforms.engine.rows.Widening;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** SQL's types: their names, and the one type that several values are brought to. */
public final class Types {
  static final int MOST_DIGITS = ColumnType.PORTABLE_DECIMAL_DIGITS;

  /** A literal NULL, until its place gives it a type. */
  public static final Literal NULL = Literal.nullOf(ColumnType.INT32);

  private static final Pattern NAME =
      Pattern.compile("([a-z][a-z0-9_ ]*?) ?(?:\\( ?(\\d{1,9}) ?(?:, ?(\\d{1,9}) ?)?\\))?");

  private Types() {}

  /** The type that SQL spells so, such as {@code decimal(12, 2)}. */
  public static ColumnType named(String sql) {
    Matcher parts = NAME.matcher(sql.strip().toLowerCase(Locale.ROOT).replaceAll("\\s+", " "));
    boolean hasPrecision = parts.matches() && parts.group(2) != null;
    if (hasPrecision
        && parts.group(1).matches("float|time.*|datetime")
        && !parts.group(2).equals("6")) {
      throw new BadInputException("A precision is not supported in the type '%s'.".formatted(sql));
    }
    return switch (parts.matches() ? parts.group(1) : "") {
      case "varchar", "char", "character", "text", "string" -> ColumnType.TEXT;
      case "boolean", "bool" -> ColumnType.BOOLEAN;
      case "tinyint" -> ColumnType.of(Kind.INTEGER, Byte.SIZE);
      case "smallint", "short", "int2" -> ColumnType.of(Kind.INTEGER, Short.SIZE);
      case "integer", "int", "int4", "signed" -> ColumnType.INT32;
      case "bigint", "long", "int8" -> ColumnType.INT64;
      case "hugeint" -> ColumnType.decimal(MOST_DIGITS, 0);
      case "real", "float", "float4" -> ColumnType.FLOAT32;
      case "double", "double precision", "float8" -> ColumnType.FLOAT64;
      case "decimal", "numeric", "dec" ->
          parts.group(2) == null
              ? ColumnType.decimal(18, 3)
              : decimalNamed(
                  Integer.parseInt(parts.group(2)),
                  parts.group(3) == null ? 0 : Integer.parseInt(parts.group(3)));
      case "date" -> ColumnType.DATE;
      case "time" -> ColumnType.TIME;
      case "timestamp", "datetime", "timestamp_ntz" -> ColumnType.TIMESTAMP;
      case "timestamptz",
          "timestamp_tz",
          "timestamp with time zone",
          "timestamp_with_local_time_zone",
          "timestamp_ltz" ->
          ColumnType.INSTANT;
      case "interval" -> Interval.TYPE;
      case "uuid" -> ColumnType.UUID;
      case "blob", "binary", "varbinary", "bytea" -> ColumnType.BINARY;
      default ->
          throw new BadInputException(
              "There is no type '%s'. The usual ones are varchar, boolean, integer, bigint, double, decimal(12,2), date, time, timestamp and timestamptz."
                  .formatted(sql));
    };
  }

  /** A type's name in SQL. */
  public static String nameOf(ColumnType type) {
    return switch (type.kind()) {
      case TEXT, JSON -> "varchar";
      case INTEGER ->
          switch (type.precision()) {
            case Byte.SIZE -> "tinyint";
            case Short.SIZE -> "smallint";
            case Integer.SIZE -> "integer";
            default -> "bigint";
          };
      case FLOAT -> type.precision() == Float.SIZE ? "float" : "double";
      case TIME -> "time";
      case TIMESTAMP -> "timestamp";
      case INSTANT -> "timestamptz";
      case LIST -> nameOf(type.child(0)) + "[]";
      default -> Interval.isType(type) ? "interval" : type.toString();
    };
  }

  /**
   * Brings values to one type, as the branches of a CASE must be. {@code what} is for the refusal.
   */
  public static List<Expr> unified(String what, List<Expr> values) {
    ColumnType common = commonTo(values);
    if (common == null) {
      throw refusal(what, values);
    }
    return values.stream().map(value -> Casts.implicit(value, common)).toList();
  }

  /** Null if there is none. NULL and quoted text take the type of the other values. */
  static @Nullable ColumnType commonTo(List<Expr> values) {
    requireOneUnit(values);
    List<Expr> typed = values.stream().filter(value -> !adapts(value)).toList();
    if (typed.isEmpty()) {
      return values.stream().allMatch(Types::isNull) && !values.isEmpty()
          ? values.get(0).type()
          : ColumnType.TEXT;
    }
    ColumnType common = typed.get(0).type();
    for (Expr value : typed) {
      common = common == null ? null : common(common, value.type());
    }
    return common;
  }

  static @Nullable ColumnType common(ColumnType one, ColumnType other) {
    if (one.equals(other)) {
      return one;
    }
    if (one.isNumber() && other.isNumber()) {
      return commonNumber(one, other);
    }
    if (one.isDated() && other.isDated()) {
      boolean zoned = one.kind() == Kind.INSTANT || other.kind() == Kind.INSTANT;
      return ColumnType.of(
          zoned ? Kind.INSTANT : Kind.TIMESTAMP, Math.max(one.precision(), other.precision()));
    }
    if (one.kind() == Kind.BOOLEAN || other.kind() == Kind.BOOLEAN) {
      return one.kind() == Kind.INTEGER ? one : other.kind() == Kind.INTEGER ? other : null;
    }
    if (one.kind() == Kind.LIST && other.kind() == Kind.LIST) {
      ColumnType element = common(one.child(0), other.child(0));
      return element == null ? null : ColumnType.list(element);
    }
    return Widening.of(one, other);
  }

  /** A file's durations are integers, whose sum or order would mean nothing across units. */
  static void requireOneUnit(List<Expr> values) {
    if (values.stream()
            .map(value -> DurationUnit.of(value.type()))
            .filter(Objects::nonNull)
            .distinct()
            .count()
        > 1) {
      throw new BadInputException(
          "The durations %s have different units. Cast each to bigint, and scale it."
              .formatted(values));
    }
  }

  /** The digits before the point that a number of an exact type can have. */
  static int wholeDigits(ColumnType type) {
    return Widening.wholeDigits(type);
  }

  static ColumnType decimal(int wholeDigits, int scale) {
    if (scale > MOST_DIGITS) {
      throw new BadInputException(
          "The result would have %d digits after the point, and a decimal holds %d. Cast a number to double."
              .formatted(scale, MOST_DIGITS));
    }
    return ColumnType.decimal(Math.max(1, Math.min(wholeDigits + scale, MOST_DIGITS)), scale);
  }

  /** Whether a value is NULL or quoted text, which take the type that their place needs. */
  static boolean adapts(Expr value) {
    return isNull(value) || (value instanceof Literal && value.type().kind() == Kind.TEXT);
  }

  static boolean isNull(Expr value) {
    return value instanceof Literal literal && literal.sql().equals(NULL.sql());
  }

  public static BadInputException refusal(String function, List<Expr> arguments) {
    String given =
        arguments.stream()
            .map(each -> FieldText.shorten(each.toString()) + " (" + nameOf(each.type()) + ")")
            .collect(joining(", "));
    boolean hasText = arguments.stream().anyMatch(each -> each.type().isTextual() && !adapts(each));
    return new BadInputException(
        "%s cannot take %s.%s"
            .formatted(
                function,
                arguments.isEmpty() ? "no arguments" : given,
                hasText
                    ? " Cast the text, or give its column a type with " + Setting.TYPES + "."
                    : ""));
  }

  private static ColumnType commonNumber(ColumnType one, ColumnType other) {
    if (one.kind() == Kind.FLOAT || other.kind() == Kind.FLOAT) {
      return one.equals(ColumnType.FLOAT64) || other.equals(ColumnType.FLOAT64)
          ? ColumnType.FLOAT64
          : ColumnType.FLOAT32;
    }
    return one.kind() == Kind.INTEGER && other.kind() == Kind.INTEGER
        ? ColumnType.of(Kind.INTEGER, Math.max(one.precision(), other.precision()))
        : decimal(
            Math.max(wholeDigits(one), wholeDigits(other)), Math.max(one.scale(), other.scale()));
  }

  private static ColumnType decimalNamed(int precision, int scale) {
    if (precision < 1 || precision > MOST_DIGITS || scale > precision) {
      throw new BadInputException(
          "decimal(%d,%d) is no type: a decimal has 1 to %d digits, and at most that many after the point."
              .formatted(precision, scale, MOST_DIGITS));
    }
    return ColumnType.decimal(precision, scale);
  }
}
