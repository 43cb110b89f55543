package dev.unskew.transforms.engine.group;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.engine.BlockCombine;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.RowCursor;
import dev.unskew.transforms.engine.rows.Vector;
import dev.unskew.transforms.engine.steps.CombineStages;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.ObjLongConsumer;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.SerializableBiConsumer;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * Groups a bounded table a vector at a time, and shuffles its partial results in blocks.
 *
 * <p>A distinct count holds no set. Rows are first grouped by the value too, which spreads a hot
 * key's values over all workers, and a second shuffle adds up those groups.
 */
final class GroupVectors extends PTransform<PCollectionList<Frame>, PCollection<Frame>> {
  private static final int NO_MEASURE = -1;

  private final GroupLayout layout;
  private final int width;

  /** The rows have {@code width} columns, of which the layout's come first. */
  GroupVectors(GroupLayout layout, int width) {
    this.layout = layout;
    this.width = width;
  }

  @Override
  public PCollection<Frame> expand(PCollectionList<Frame> rows) {
    List<PCollection<Frame>> byValue = new ArrayList<>();
    for (int measure : layout.distinctMeasures()) {
      boolean first = byValue.isEmpty();
      String name = first ? BlockGroup.FIRST_STEP : "Drop repeats " + measure;
      byValue.add(combine(rows, name, measure, new FoldRows(layout, width, measure, first)));
    }
    if (byValue.isEmpty()) {
      return combine(
          rows, BlockGroup.FIRST_STEP, NO_MEASURE, new FoldRows(layout, width, NO_MEASURE, true));
    }
    return combine(
        PCollectionList.of(
            byValue.size() == 1
                ? byValue.get(0)
                : PCollectionList.of(byValue).apply("Rejoin", Flatten.pCollections())),
        "Add distinct counts",
        NO_MEASURE,
        GroupVectors::mergeSaved);
  }

  private PCollection<Frame> combine(
      PCollectionList<Frame> input,
      String name,
      int distinct,
      SerializableBiConsumer<Frame, GroupTable> adder) {
    return input.apply(
        name, BlockCombine.inStages(new Stages(layout, distinct, adder), Frame.coder()));
  }

  /** Adds rows of two fields: a group's key, and some of its saved totals. */
  private static void mergeSaved(Frame frame, GroupTable table) {
    Field key = new Field();
    for (RowCursor row = new RowCursor(2).reset(frame); row.next(); ) {
      key.at(row.array(), row.rowStart());
      Field saved = row.field(1);
      table.merge(row.array(), key.offset(), key.length(), saved.offset(), saved.length());
    }
  }

  /**
   * Groups the input's rows.
   *
   * @param distinct the distinct count to compute. Its value is put in front of the group's key, so
   *     that the shuffle brings equal values together.
   * @param foldsOthers whether the rows and the other measures are totalled here
   */
  private record FoldRows(GroupLayout layout, int width, int distinct, boolean foldsOthers)
      implements SerializableBiConsumer<Frame, GroupTable> {
    @Override
    public void accept(Frame frame, GroupTable table) {
      List<Vector> key = new ArrayList<>();
      if (distinct != NO_MEASURE) {
        key.add(values(frame, distinct));
      }
      for (int column = 0; column < layout.keys(); column++) {
        key.add(frame.vector(column, width));
      }
      int[] groups = table.groupsOf(key.toArray(Vector[]::new), frame.rowCount());
      if (!foldsOthers) {
        return;
      }
      for (int group : groups) {
        table.totals.countRow(group);
      }
      for (int measure = 0; measure < layout.measures().size(); measure++) {
        if (!layout.isDistinct(measure)) {
          table.totals.fold(measure).add(groups, values(frame, measure));
        }
      }
    }

    private Vector values(Frame frame, int measure) {
      return frame.vector(layout.keys() + measure, width);
    }
  }

  /** One shuffle, before which {@code adder} puts each frame into a table of groups. */
  private record Stages(
      GroupLayout layout, int distinct, SerializableBiConsumer<Frame, GroupTable> adder)
      implements CombineStages<Frame, Frame> {
    @Override
    public Bundle<Frame> newBundle(long budgetBytes) {
      return new TableBundle(new GroupTable(layout.measures()), budgetBytes, adder);
    }

    @Override
    public Cell<Frame> newCell() {
      return new TableCell(new GroupTable(layout.measures()), distinct, new FrameBuilder());
    }
  }

  private record TableBundle(
      GroupTable table, long budgetBytes, BiConsumer<Frame, GroupTable> adder)
      implements CombineStages.Bundle<Frame> {
    @Override
    public void add(Frame frame, CombineStages.Partials output) {
      adder.accept(frame, table);
      if (table.heapBytes() > budgetBytes) {
        table.drain(output);
      }
    }

    @Override
    public void drain(CombineStages.Partials output) {
      table.drain(output);
    }
  }

  /** Gives finished rows; or, if a distinct value leads the key, the input of the next shuffle. */
  private record TableCell(GroupTable table, int distinct, FrameBuilder frame)
      implements CombineStages.Cell<Frame> {
    @Override
    public void add(BlockCursor row) {
      table.merge(
          row.bytes(), row.keyOffset(), row.keyLength(), row.valueOffset(), row.valueLength());
    }

    @Override
    public KeyTable keys() {
      return table.keys();
    }

    @Override
    public void drain(ObjLongConsumer<Frame> output) {
      KeyTable keys = table.keys();
      Field value = new Field();
      ByteSink row = frame.fields();
      for (int group = 0; group < keys.size(); group++) {
        if (distinct == NO_MEASURE) {
          row.write(keys.array(), keys.offset(group), keys.length(group));
          table.totals.finish(group, row);
        } else {
          if (!value.at(keys.array(), keys.offset(group)).isNull()) {
            table.totals.fold(distinct).add(group, value);
          }
          int keyEnd = keys.offset(group) + keys.length(group);
          Fields.writeBytes(row, keys.array(), value.end(), keyEnd - value.end());
          int start = Fields.startNested(row);
          table.totals.save(group, row);
          Fields.endNested(row, start);
        }
        frame.endRow();
        if (frame.isFull() || group == keys.size() - 1) {
          Frame full = frame.build();
          output.accept(full, full.bytes().length);
        }
      }
      table.clear();
    }
  }
}
