package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.keys.JoinKeys;
import dev.unskew.pipelines.table.row.Fields;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.FrameBuilder;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.TileCursor;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.join.MatchBlock;
import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Consumer;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/** Multiplies tiles out into output rows, by copying the fields of both sides. */
final class RowAssembler implements Serializable {
  private static final long serialVersionUID = 1;
  private static final int NOT_A_KEY = -1;

  private final JoinKeys keys;
  private final int keyCount;

  /** For each left column, which part of the key it is. */
  private final int[] keyParts;

  private final int rightColumns;
  private final boolean rightCarriesKeys;
  private transient @Nullable FrameBuilder builder;

  RowAssembler(
      JoinKeys keys, int[] leftKeys, int leftColumns, int rightColumns, boolean rightCarriesKeys) {
    this.keys = keys;
    this.keyCount = leftKeys.length;
    this.keyParts = new int[leftColumns];
    Arrays.fill(keyParts, NOT_A_KEY);
    for (int part = 0; part < leftKeys.length; part++) {
      keyParts[leftKeys[part]] = part;
    }
    this.rightColumns = rightColumns;
    this.rightCarriesKeys = rightCarriesKeys;
  }

  static PCollection<Frame> rows(
      PCollection<MatchBlock> matches, JobValue<RowAssembler> assembler) {
    return matches
        .apply("Assemble rows", assembler.<MatchBlock, Frame>parDo(RowAssembler::assemble))
        .setCoder(Frame.coder());
  }

  private void assemble(MatchBlock matches, Consumer<Frame> output) {
    // Taken out while in use, so that a failed call leaves no rows for the next.
    FrameBuilder frame = builder == null ? new FrameBuilder() : builder;
    builder = null;
    RowCursor rightRow = new RowCursor(rightColumns + keyCount);
    for (TileCursor tile = matches.tiles(); tile.next(); ) {
      TileCursor.Rows lefts = tile.left();
      TileCursor.Rows rights = tile.right();
      for (int right = 0; right < rights.size(); right++) {
        int rightLength = rights.isAbsent() ? 0 : rights.length(right);
        if (rightCarriesKeys && !rights.isAbsent()) {
          rightRow.onRow(tile.bytes(), rights.offset(right));
          rightLength = rightRow.fieldStart(rightColumns) - rightRow.rowStart();
        }
        for (int left = 0; left < lefts.size(); left++) {
          for (int times = lefts.count(left) * rights.count(right); times > 0; times--) {
            writeLeft(tile, left, rightRow, frame.fields());
            writeRight(tile, right, rightLength, frame.fields());
            frame.endRow();
            if (frame.isFull()) {
              output.accept(frame.build());
            }
          }
        }
      }
    }
    if (!frame.isEmpty()) {
      output.accept(frame.build());
    }
    builder = frame;
  }

  private void writeLeft(TileCursor tile, int row, RowCursor rightRow, ByteSink fields) {
    if (!tile.left().isAbsent()) {
      fields.write(tile.bytes(), tile.left().offset(row), tile.left().length(row));
      return;
    }
    for (int part : keyParts) {
      if (part == NOT_A_KEY) {
        Fields.writeNull(fields);
      } else {
        keys.writeRightAsOutput(part, rightRow.field(rightColumns + part), fields);
      }
    }
  }

  private void writeRight(TileCursor tile, int row, int length, ByteSink fields) {
    if (!tile.right().isAbsent()) {
      fields.write(tile.bytes(), tile.right().offset(row), length);
      return;
    }
    for (int column = 0; column < rightColumns; column++) {
      Fields.writeNull(fields);
    }
  }
}
