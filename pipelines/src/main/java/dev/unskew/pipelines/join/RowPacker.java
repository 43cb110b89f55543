package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.keys.KeyEncoder;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.bytes.RowSink;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Turns rows into the engine's, whose values are the fields' bytes as they were read.
 *
 * @param carried the fields that make the value
 * @param saltColumn the field that the salt is taken from, or {@link #NO_SALT}
 */
@SuppressWarnings("ArrayRecordComponent") // Packers are never compared.
public record RowPacker(KeyEncoder encoder, TableSchema rows, int[] carried, int saltColumn)
    implements BlockJoin.Packer<Frame> {
  static final int NO_SALT = -1;

  @Override
  public void pack(Frame frame, RowSink sink) {
    ByteSink key = new ByteSink(64);
    ByteSink value = new ByteSink(64);
    int first = carried.length == 0 ? 0 : carried[0];
    boolean adjacent =
        Arrays.equals(carried, IntStream.range(first, first + carried.length).toArray());
    for (RowCursor row = new RowCursor(rows.size()).reset(frame); row.next(); ) {
      key.clear();
      ByteSink matchable = encoder.encode(row, key) ? key : null;
      if (adjacent) {
        int start = row.fieldStart(first);
        sink.add(
            matchable,
            row.array(),
            start,
            row.fieldStart(first + carried.length) - start,
            saltOf(row));
      } else {
        value.clear();
        for (int column : carried) {
          row.copyField(column, value);
        }
        sink.add(matchable, value.array(), 0, value.size(), saltOf(row));
      }
    }
  }

  private long saltOf(RowCursor row) {
    if (saltColumn == NO_SALT) {
      return RowSink.NO_SALT;
    }
    int start = row.fieldStart(saltColumn);
    return Integer.toUnsignedLong(
        (int) Bytes.hash(row.array(), start, row.fieldEnd(saltColumn) - start));
  }
}
