package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.keys.KeyEncoder;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import java.io.Serializable;

/**
 * Turns a table's rows into the join's, whose values are the fields' bytes as they were read.
 *
 * @param width the fields in a row
 * @param carried how many of them, from the first, make the value
 * @param saltColumn the field that the salt is taken from, or {@link #NO_SALT}
 */
record RowPacker(KeyEncoder encoder, int width, int carried, int saltColumn)
    implements Serializable {
  static final int NO_SALT = -1;

  RowBlock pack(Frame frame) {
    ByteSink rows = new ByteSink(frame.bytes().length * 3 / 2);
    ByteSink key = new ByteSink(64);
    int saltFlag = saltColumn == NO_SALT ? 0 : RowBlock.SALTED;
    for (RowCursor row = new RowCursor(width).reset(frame); row.next(); ) {
      key.clear();
      int flags = saltFlag;
      if (!encoder.encode(row, key)) {
        key.clear();
        flags |= RowBlock.NULL_KEY;
      }
      int length = row.fieldStart(carried) - row.rowStart();
      RowBlock.append(rows, flags, key, row.array(), row.rowStart(), length);
      if (saltColumn != NO_SALT) {
        int start = row.fieldStart(saltColumn);
        rows.writeInt((int) Bytes.hash(row.array(), start, row.fieldEnd(saltColumn) - start));
      }
    }
    return RowBlock.drain(rows);
  }
}
