package dev.unskew.query.functions;

import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.time.temporal.IsoFields;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A unit or a field of a time, as {@code date_part}, {@code date_trunc}, {@code date_diff} and
 * intervals name it.
 */
enum TimePart {
  CENTURY("century centuries"),
  DECADE("decade decades"),
  YEAR("year years yr y"),
  QUARTER("quarter quarters"),
  MONTH("month months mon mons"),
  WEEK("week weeks w weekofyear"),
  DAY("day days d dayofmonth"),
  HOUR("hour hours hr h"),
  MINUTE("minute minutes min mins m"),
  SECOND("second seconds sec secs s"),
  MILLISECOND("millisecond milliseconds ms"),
  MICROSECOND("microsecond microseconds us"),
  // The rest are no units.
  DAY_OF_WEEK("dayofweek dow"),
  ISO_DAY_OF_WEEK("isodow"),
  DAY_OF_YEAR("dayofyear doy"),
  ISO_YEAR("isoyear"),
  EPOCH("epoch");

  private final String names;

  TimePart(String names) {
    this.names = " " + names + " ";
  }

  static TimePart named(String name) {
    String word = " " + name.toLowerCase(Locale.ROOT) + " ";
    return Stream.of(values())
        .filter(part -> part.names.contains(word))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("'" + name + "' is no part of a time"));
  }

  boolean isUnit() {
    return compareTo(MICROSECOND) <= 0;
  }

  boolean isOfClock() {
    return compareTo(HOUR) >= 0 && isUnit();
  }

  Interval length() {
    return switch (this) {
      case CENTURY -> new Interval(1200, 0, 0);
      case DECADE -> new Interval(120, 0, 0);
      case YEAR -> new Interval(12, 0, 0);
      case QUARTER -> new Interval(3, 0, 0);
      case MONTH -> new Interval(1, 0, 0);
      case WEEK -> new Interval(0, 7, 0);
      case DAY -> new Interval(0, 1, 0);
      case HOUR -> new Interval(0, 0, TimeUnit.HOURS.toMicros(1));
      case MINUTE -> new Interval(0, 0, TimeUnit.MINUTES.toMicros(1));
      case SECOND -> new Interval(0, 0, TimeUnit.SECONDS.toMicros(1));
      case MILLISECOND -> new Interval(0, 0, TimeUnit.MILLISECONDS.toMicros(1));
      case MICROSECOND -> new Interval(0, 0, 1);
      default -> throw new IllegalArgumentException("that is no unit of time");
    };
  }

  long of(LocalDateTime time) {
    int year = time.getYear();
    return switch (this) {
      case CENTURY -> year > 0 ? (year - 1) / 100 + 1 : year / 100 - 1;
      case DECADE -> year / 10;
      case YEAR -> year;
      case QUARTER -> (time.getMonthValue() + 2) / 3;
      case MONTH -> time.getMonthValue();
      case WEEK -> time.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR);
      case DAY -> time.getDayOfMonth();
      case DAY_OF_WEEK -> time.getDayOfWeek().getValue() % 7;
      case ISO_DAY_OF_WEEK -> time.getDayOfWeek().getValue();
      case DAY_OF_YEAR -> time.getDayOfYear();
      case ISO_YEAR -> time.get(IsoFields.WEEK_BASED_YEAR);
      default -> ofClock(time.getLong(ChronoField.MICRO_OF_DAY));
    };
  }

  long of(Interval interval) {
    return switch (this) {
      case CENTURY, DECADE, YEAR -> interval.months() / length().months();
      case MONTH -> interval.months() % 12;
      case DAY -> interval.days();
      default -> ofClock(interval.micros());
    };
  }

  LocalDateTime truncate(LocalDateTime time) {
    Interval unit = length();
    if (unit.months() > 0) {
      long months = time.getLong(ChronoField.PROLEPTIC_MONTH);
      return LocalDate.of(0, 1, 1)
          .plusMonths(months - Math.floorMod(months, unit.months()))
          .atStartOfDay();
    }
    LocalDateTime midnight = time.toLocalDate().atStartOfDay();
    if (unit.days() > 0) {
      return this == WEEK ? midnight.with(DayOfWeek.MONDAY) : midnight;
    }
    return midnight.plus(
        time.getLong(ChronoField.MICRO_OF_DAY) / unit.micros() * unit.micros(), ChronoUnit.MICROS);
  }

  /**
   * How many of this unit's boundaries lie between two times. Weeks are whole spans of seven days.
   */
  long boundariesBetween(LocalDateTime start, LocalDateTime end) {
    if (this == WEEK) {
      return DAY.boundariesBetween(start, end) / 7;
    }
    Interval unit = length();
    return unit.months() > 0
        ? ChronoUnit.MONTHS.between(truncate(start), truncate(end)) / unit.months()
        : ChronoUnit.MICROS.between(truncate(start), truncate(end)) / unit.totalMicros();
  }

  /** Milliseconds and microseconds count from the start of the minute. */
  private long ofClock(long micros) {
    if (!isOfClock()) {
      throw new IllegalArgumentException("an interval has no such part");
    }
    long within =
        this == HOUR ? Long.MAX_VALUE : (this == MINUTE ? HOUR : MINUTE).length().micros();
    return micros % within / length().micros();
  }
}
