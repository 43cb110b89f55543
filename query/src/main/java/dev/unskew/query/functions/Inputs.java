package dev.unskew.query.functions;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Infinity;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One row's arguments of a function, as Java values. One thread uses one instance. */
final class Inputs {
  private final List<Expr> arguments;
  private Field[] fields = {};
  private String parsedText = "";
  private @Nullable Object parsed;

  Inputs(Call call) {
    arguments = call.arguments();
  }

  Inputs of(Field[] values) {
    fields = values;
    return this;
  }

  int size() {
    return fields.length;
  }

  Field field(int at) {
    return fields[at];
  }

  ColumnType type(int at) {
    return arguments.get(at).type();
  }

  boolean isNull(int at) {
    return fields[at].isNull();
  }

  String text(int at) {
    return fields[at].asText();
  }

  long whole(int at) {
    return fields[at].fitsLong() ? fields[at].asLong() : fields[at].asDecimal().longValueExact();
  }

  /** A whole number that must fit an int. */
  int count(int at) {
    return Math.toIntExact(whole(at));
  }

  BigDecimal decimal(int at) {
    return fields[at].asDecimal();
  }

  double real(int at) {
    return fields[at].asDouble();
  }

  /** A timestamp in UTC, a date's midnight, or a time of the first day of 1970. */
  LocalDateTime time(int at) {
    Field field = fields[at];
    if (Infinity.signOf(field, type(at)) != 0) {
      throw new DateTimeException("the time is infinite");
    }
    return switch (type(at).kind()) {
      case DATE -> LocalDate.ofEpochDay(field.asLong()).atStartOfDay();
      case TIME -> LocalDate.EPOCH.atTime(LocalTime.ofNanoOfDay(field.asLong()));
      default -> LocalDateTime.ofEpochSecond(field.epochSecond(), field.nano(), ZoneOffset.UTC);
    };
  }

  Interval interval(int at) {
    return Interval.of(fields[at]);
  }

  /** The encoded elements of a list, or a map's keys and values in turn. */
  List<byte[]> elements(int at) {
    List<byte[]> elements = new ArrayList<>();
    for (Field element = fields[at].children(); element.next(); ) {
      elements.add(element.encoded());
    }
    return elements;
  }

  /** Parses a pattern, unless the last row had the same one. */
  <T> T parsed(String text, Class<T> type, Function<String, T> parser) {
    if (parsed == null || !parsedText.equals(text)) {
      parsed = parser.apply(text);
      parsedText = text;
    }
    return type.cast(parsed);
  }
}
