package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.function.ToLongFunction;

/** The functions of a row's position. An instance serves one call. */
final class Rankings {
  private final Place place;
  private final SortedRows.Cursor cursor;

  /** The entries at which the last row's partition and tie began, or -1 before the first row. */
  private long lastPartition = -1;

  private long lastTie = -1;
  private long denseRank;
  private double percentilePosition;

  Rankings(Place place) {
    this.place = place;
    cursor = place.rows.new Cursor();
  }

  SliceFinisher.Result of(WindowFunction.Ranking ranking, ToLongFunction<BlockCursor> tiesBefore) {
    return switch (ranking) {
      case ROW_NUMBER -> out -> Fields.writeLong(out, place.position() + 1);
      case RANK -> out -> Fields.writeLong(out, rowsBefore(place.tieStart()) + 1);
      case DENSE_RANK -> out -> Fields.writeLong(out, denseRank(tiesBefore));
      case PERCENT_RANK ->
          out ->
              Fields.writeDouble(
                  out,
                  (double) rowsBefore(place.tieStart()) / Math.max(1, place.partitionRows() - 1));
      case CUME_DIST ->
          out ->
              Fields.writeDouble(out, (double) rowsBefore(place.tieEnd()) / place.partitionRows());
    };
  }

  /** The first tiles take one row more than the others, if the rows do not divide evenly. */
  SliceFinisher.Result of(WindowFunction.Tile tile) {
    return out -> {
      long size = place.partitionRows() / tile.tiles();
      long larger = place.partitionRows() % tile.tiles();
      long position = place.position();
      Fields.writeLong(
          out,
          1
              + (position < larger * (size + 1)
                  ? position / (size + 1)
                  : (position - larger) / size));
    };
  }

  SliceFinisher.Result of(WindowFunction.NearPercentile near) {
    return out -> {
      if (place.partitionStart != lastPartition) {
        lastPartition = place.partitionStart;
        percentilePosition = near.percentile().positionAmong(place.partitionRows());
      }
      double distance = percentilePosition - (double) place.position();
      if (Math.abs(distance) < 1) {
        Fields.writeDouble(out, distance);
      } else {
        Fields.writeNull(out);
      }
    };
  }

  private long rowsBefore(long entry) {
    return place.positionOf(entry, cursor);
  }

  private long denseRank(ToLongFunction<BlockCursor> tiesBefore) {
    if (place.partitionStart != lastPartition) {
      denseRank = lastPartition < 0 ? tiesBefore.applyAsLong(place.cursor.at(place.entry)) : 0;
      lastPartition = place.partitionStart;
    }
    denseRank += place.tieStart() == lastTie ? 0 : 1;
    lastTie = place.tieStart();
    return denseRank;
  }
}
