package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.sort.SliceOutput;
import java.util.Arrays;
import java.util.function.ToLongFunction;

/** Writes each of a slice's own rows, with the result of each call. */
final class SliceFinisher {
  /** Computes one call, for the rows of one slice in order. */
  @FunctionalInterface
  interface Result {
    /** Appends the current row's result. */
    void write(ByteSink out);
  }

  private final BlockWindow window;
  private final Place place;
  private final ToLongFunction<BlockCursor> tiesBefore;

  /**
   * {@code tiesBefore} takes the slice's first row, and counts the earlier ties of its partition.
   */
  SliceFinisher(BlockWindow window, SortedRows rows, ToLongFunction<BlockCursor> tiesBefore) {
    this.window = window;
    this.place = new Place(rows);
    this.tiesBefore = tiesBefore;
  }

  void writeTo(SliceOutput output) {
    Result[] results = new Result[window.calls().size()];
    Arrays.setAll(results, this::resultOf);
    ByteSink out = output.fields();
    ByteSink computed = new ByteSink(64);
    boolean carriesAll = window.carried() == window.layout().valueColumns();
    for (long next = 0; place.moveTo(next); next = place.entry + 1) {
      computed.clear();
      for (Result result : results) {
        result.write(computed);
      }
      if (window.isSparse() && isAllNull(computed)) {
        continue;
      }
      BlockCursor row = place.cursor.at(place.entry);
      int end =
          carriesAll
              ? row.valueOffset() + row.valueLength()
              : window.carried() == 0
                  ? row.valueOffset()
                  : place.cursor.value(place.entry, window.carried() - 1).end();
      out.write(row.bytes(), row.valueOffset(), end - row.valueOffset());
      out.write(computed.array(), 0, computed.size());
      output.endRow();
    }
  }

  private static boolean isAllNull(ByteSink fields) {
    for (int at = 0; at < fields.size(); at++) {
      if (fields.array()[at] != 0) {
        return false;
      }
    }
    return true;
  }

  private Result resultOf(int number) {
    WindowCall<Integer> call = window.calls().get(number);
    WindowFunction function = call.function();
    if (function instanceof WindowFunction.Ranking ranking) {
      return new Rankings(place).of(ranking, tiesBefore);
    } else if (function instanceof WindowFunction.Tile tile) {
      return new Rankings(place).of(tile);
    } else if (function instanceof WindowFunction.NearPercentile near) {
      return new Rankings(place).of(near);
    } else if (function instanceof WindowFunction.Total total) {
      return new SlidingTotal(call, number, total.measure(), place);
    } else if (function instanceof WindowFunction.Pick pick) {
      return new SlidingPick(call, number, pick, place);
    } else if (function instanceof WindowFunction.DistinctTotal total) {
      return new SlidingDistinct(call, total.measure(), place);
    }
    return new SlidingPercentile(
        call, ((WindowFunction.AroundPercentile) function).percentile(), place);
  }
}
