package dev.unskew.query.functions;

import static dev.unskew.query.functions.Param.DATE;
import static dev.unskew.query.functions.Param.DATED;
import static dev.unskew.query.functions.Param.DOUBLE;
import static dev.unskew.query.functions.Param.EXACT;
import static dev.unskew.query.functions.Param.INTERVAL;
import static dev.unskew.query.functions.Param.TEXT;
import static dev.unskew.query.functions.Param.TIME;
import static dev.unskew.query.functions.Param.WHOLE;
import static dev.unskew.transforms.engine.rows.ColumnType.INT64;
import static dev.unskew.transforms.engine.rows.ColumnType.TIMESTAMP;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAdjusters;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Functions and operators on dates, times and intervals. A timestamp with a zone is taken in UTC.
 */
final class TimeFunctions {
  private static final LocalDateTime EPOCH = LocalDate.EPOCH.atStartOfDay();
  private static final double YEAR_DAYS = 365.25;

  private TimeFunctions() {}

  static void addTo(Functions table) {
    addOperators(table);
    addParts(table);
    addConversions(table);
    table
        .add("date_trunc datetrunc", TEXT, DATED)
        .means(
            arguments -> {
              TimePart unit = unit(arguments.get(0));
              return Builtin.computing("date_trunc", false, in -> unit.truncate(in.time(1)))
                  .on(arguments, timestampLike(arguments.get(1)));
            });
    table
        .add("trunc", DATED, TEXT)
        .means(arguments -> date(Functions.call("date_trunc", arguments.get(1), arguments.get(0))));
    table
        .add("date_diff datediff", TEXT, DATED, DATED)
        .means(
            arguments -> {
              TimePart unit = unit(arguments.get(0));
              return Builtin.computing(
                      "date_diff", false, in -> unit.boundariesBetween(in.time(1), in.time(2)))
                  .on(arguments, INT64);
            });
    table
        .add("datediff date_diff", DATED, DATED)
        .means(arguments -> Functions.call("-", date(arguments.get(0)), date(arguments.get(1))));
    table
        .add("date_add", DATED, WHOLE)
        .means(arguments -> Functions.call("+", date(arguments.get(0)), arguments.get(1)));
    table.add("date_add", DATED, INTERVAL).means(arguments -> Functions.call("+", arguments));
    table
        .add("date_sub", DATED, WHOLE)
        .means(arguments -> Functions.call("-", date(arguments.get(0)), arguments.get(1)));
    table
        .add("add_months", DATED, WHOLE)
        .gives(ColumnType.DATE, in -> in.time(0).toLocalDate().plusMonths(in.whole(1)));
    table
        .add("last_day", DATED)
        .gives(
            ColumnType.DATE,
            in -> in.time(0).toLocalDate().with(TemporalAdjusters.lastDayOfMonth()));
    table
        .add("dayname", DATED)
        .means(arguments -> Functions.call("strftime", arguments.get(0), Literal.of("%A")));
    table
        .add("monthname", DATED)
        .means(arguments -> Functions.call("strftime", arguments.get(0), Literal.of("%B")));
  }

  private static void addOperators(Functions table) {
    table
        .add("+", DATE, WHOLE)
        .gives(ColumnType.DATE, in -> in.time(0).toLocalDate().plusDays(in.count(1)));
    table.add("+", WHOLE, DATE).means(TimeFunctions::addSwapped);
    table
        .add("-", DATE, WHOLE)
        .gives(ColumnType.DATE, in -> in.time(0).toLocalDate().minusDays(in.count(1)));
    table.add("-", DATE, DATE).gives(INT64, in -> ChronoUnit.DAYS.between(in.time(1), in.time(0)));
    table
        .add("-", DATED, DATED)
        .gives(Interval.TYPE, in -> Interval.between(in.time(1), in.time(0)));
    table
        .add("+", DATED, INTERVAL)
        .gives(
            arguments -> timestampLike(arguments.get(0)), in -> in.interval(1).addedTo(in.time(0)));
    table.add("+", INTERVAL, DATED).means(TimeFunctions::addSwapped);
    table
        .add("-", DATED, INTERVAL)
        .gives(
            arguments -> timestampLike(arguments.get(0)),
            in -> in.interval(1).times(-1L).addedTo(in.time(0)));
    table.add("+", DATE, TIME).gives(TIMESTAMP, in -> in.time(0).with(in.time(1).toLocalTime()));
    table
        .add("+", TIME, INTERVAL)
        .gives(ColumnType.TIME, in -> in.interval(1).addedTo(in.time(0)).toLocalTime());
    table
        .add("-", TIME, INTERVAL)
        .gives(ColumnType.TIME, in -> in.interval(1).times(-1L).addedTo(in.time(0)).toLocalTime());
    table
        .add("+", INTERVAL, INTERVAL)
        .gives(Interval.TYPE, in -> in.interval(0).plus(in.interval(1)));
    table
        .add("-", INTERVAL, INTERVAL)
        .gives(Interval.TYPE, in -> in.interval(0).plus(in.interval(1).times(-1L)));
    table.add("-", INTERVAL).gives(Interval.TYPE, in -> in.interval(0).times(-1L));
    table.add("*", INTERVAL, WHOLE).gives(Interval.TYPE, in -> in.interval(0).times(in.whole(1)));
    table.add("*", INTERVAL, DOUBLE).gives(Interval.TYPE, in -> in.interval(0).times(in.real(1)));
    table
        .add("*", Param.NUMBER, INTERVAL)
        .means(arguments -> Functions.call("*", arguments.get(1), arguments.get(0)));
    table
        .add("/", INTERVAL, EXACT)
        .gives(
            Interval.TYPE,
            in -> in.decimal(1).signum() == 0 ? null : in.interval(0).dividedBy(in.decimal(1)));
  }

  private static void addParts(Functions table) {
    for (Param time : List.of(DATED, TIME, INTERVAL)) {
      table.add("date_part datepart", TEXT, time).means(TimeFunctions::part);
    }
    for (String name :
        "year quarter month week weekofyear day dayofmonth dayofweek isodow dayofyear hour minute second epoch"
            .split(" ", -1)) {
      table
          .add(name, Param.ANY)
          .means(arguments -> Functions.call("date_part", Literal.of(name), arguments.get(0)));
    }
  }

  private static void addConversions(Functions table) {
    table
        .add("make_date", WHOLE, WHOLE, WHOLE)
        .gives(ColumnType.DATE, in -> LocalDate.of(in.count(0), in.count(1), in.count(2)));
    table
        .add("make_timestamp", WHOLE, WHOLE, WHOLE, WHOLE, WHOLE, DOUBLE)
        .gives(
            TIMESTAMP,
            in ->
                plusSeconds(
                    LocalDateTime.of(
                        in.count(0), in.count(1), in.count(2), in.count(3), in.count(4)),
                    in.real(5)));
    table
        .add("to_timestamp timestamp_seconds", DOUBLE)
        .gives(ColumnType.INSTANT, in -> plusSeconds(EPOCH, in.real(0)));
    table.add("epoch_ms", WHOLE).gives(TIMESTAMP, in -> EPOCH.plus(in.whole(0), ChronoUnit.MILLIS));
    table
        .add("epoch_ms", DATED)
        .gives(INT64, in -> in.time(0).toInstant(ZoneOffset.UTC).toEpochMilli());
    table.add("unix_timestamp", DATED).gives(INT64, in -> in.time(0).toEpochSecond(ZoneOffset.UTC));
    table
        .add("from_unixtime", WHOLE)
        .means(
            arguments ->
                Functions.call(
                    "strftime", Functions.call("to_timestamp", arguments), Literal.of("%F %T")));
    table
        .add("strftime", DATED, TEXT)
        .gives(ColumnType.TEXT, in -> TimeFormats.format(in, in.time(0), in.text(1)));
    table
        .add("date_format", DATED, TEXT)
        .means(arguments -> withSparkPattern("strftime", arguments));
    table
        .add("strptime", TEXT, TEXT)
        .gives(TIMESTAMP, in -> TimeFormats.parse(in, in.text(0), in.text(1)));
    table
        .add("to_timestamp", TEXT, TEXT)
        .means(arguments -> withSparkPattern("strptime", arguments));
    table
        .add("to_timestamp", Param.ANY)
        .means(arguments -> Casts.explicit(arguments.get(0), TIMESTAMP, false));
    table
        .add("to_date", TEXT, TEXT)
        .means(arguments -> date(withSparkPattern("strptime", arguments)));
    table
        .add("to_date date", Param.ANY)
        .means(arguments -> Casts.explicit(arguments.get(0), ColumnType.DATE, false));
  }

  private static Expr part(List<Expr> arguments) {
    TimePart part = partNamed(arguments.get(0));
    ColumnType type = arguments.get(1).type();
    boolean ofInterval = Interval.isType(type);
    if (part == TimePart.EPOCH) {
      return Builtin.computing(
              "date_part",
              false,
              in ->
                  ofInterval
                      ? seconds(in.interval(1))
                      : ChronoUnit.MICROS.between(EPOCH, in.time(1)) / 1e6)
          .on(arguments, ColumnType.FLOAT64);
    }
    if (type.kind() == Kind.TIME && !part.isOfClock()) {
      throw Types.refusal("date_part", arguments);
    }
    return Builtin.computing(
            "date_part", false, in -> ofInterval ? part.of(in.interval(1)) : part.of(in.time(1)))
        .on(arguments, INT64);
  }

  private static double seconds(Interval interval) {
    long years = interval.months() / 12;
    double days =
        years * YEAR_DAYS + interval.months() % 12 * Interval.MONTH_DAYS + interval.days();
    return days * TimeUnit.DAYS.toSeconds(1) + interval.micros() / 1e6;
  }

  private static LocalDateTime plusSeconds(LocalDateTime time, double seconds) {
    return time.plus(new BigDecimal(Math.rint(seconds * 1e6)).longValueExact(), ChronoUnit.MICROS);
  }

  private static TimePart unit(Expr name) {
    TimePart part = partNamed(name);
    if (!part.isUnit()) {
      throw new BadInputException(name + " is no unit of time, such as 'month' or 'hour'.");
    }
    return part;
  }

  private static TimePart partNamed(Expr name) {
    try {
      return TimePart.named(
          name instanceof Literal literal && !literal.field().isNull()
              ? literal.field().asText()
              : "?");
    } catch (IllegalArgumentException unknown) {
      throw new BadInputException(
          name + " is no part of a time. Write one in single quotes, such as 'month' or 'hour'.",
          unknown);
    }
  }

  private static ColumnType timestampLike(Expr time) {
    ColumnType type = time.type();
    return type.isTimestamp()
        ? ColumnType.of(type.kind(), Math.max(ColumnType.MICROS, type.precision()))
        : TIMESTAMP;
  }

  private static Expr date(Expr time) {
    return Casts.implicit(time, ColumnType.DATE);
  }

  private static Expr addSwapped(List<Expr> arguments) {
    return Functions.call("+", arguments.get(1), arguments.get(0));
  }

  private static Expr withSparkPattern(String function, List<Expr> arguments) {
    return Functions.call(function, arguments.get(0), TimeFormats.fromSpark(arguments.get(1)));
  }
}
