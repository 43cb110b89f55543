package dev.unskew.pipelines.aggregate;

import java.io.Serializable;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What to compute, with columns by name. A stream's checkpoints hold it in serialized form, so its
 * components keep their names and types.
 *
 * @param timestamp null for the time at which a row is read
 */
public record Query(
    List<String> by,
    List<Aggregate> aggregates,
    @Nullable String saltBy,
    @Nullable TimeWindows windows,
    @Nullable String timestamp,
    @Nullable EpochUnit timestampUnit)
    implements Serializable {
  /** The unit of a timestamp that is a number. */
  public enum EpochUnit {
    S(0),
    MS(3),
    US(6),
    NS(9);

    /** The digits of a second. */
    final int decimals;

    EpochUnit(int decimals) {
      this.decimals = decimals;
    }
  }

  public Query {
    by = List.copyOf(by);
    aggregates = List.copyOf(aggregates);
  }

  /** Every column that is read, once. */
  public List<String> columns() {
    return Stream.of(
            by.stream(), aggregates.stream().map(Aggregate::column), Stream.of(saltBy, timestamp))
        .flatMap(names -> names)
        .filter(Objects::nonNull)
        .distinct()
        .toList();
  }
}
