package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.keys.JoinKeys;
import dev.unskew.pipelines.table.keys.KeyEncoder;
import dev.unskew.pipelines.table.keys.Looseness;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.join.FieldLayout;
import dev.unskew.transforms.join.MatchBlock;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/** Two tables and their key columns: how their rows enter a join, and how they leave it. */
public final class JoinTables {
  private final InputTable left;
  private final InputTable right;
  private final JoinType type;
  private final int[] leftKeys;
  private final int[] rightKeys;

  /** The right's columns in the output. */
  private final int[] rightValues;

  private final JoinKeys keys;
  private final int saltColumn;

  /** Each of {@code on} is a column of both tables, or {@code leftColumn=rightColumn}. */
  public JoinTables(
      InputTable left,
      InputTable right,
      List<String> on,
      JoinType type,
      Set<Looseness> looseness,
      @Nullable String saltBy,
      Consumer<String> say) {
    this.left = left;
    this.right = right;
    this.type = type;
    leftKeys = new int[on.size()];
    rightKeys = new int[on.size()];
    for (int part = 0; part < on.size(); part++) {
      String name = on.get(part);
      String[] names = left.schema().find(name) >= 0 ? new String[] {name} : name.split("=", 2);
      leftKeys[part] = left.indexOf(names[0]);
      rightKeys[part] = right.indexOf(names[names.length - 1]);
    }
    if (IntStream.of(leftKeys).distinct().count() + IntStream.of(rightKeys).distinct().count()
        < 2L * on.size()) {
      throw new BadInputException("--on=" + String.join(",", on) + " names a column twice.");
    }
    rightValues =
        IntStream.range(0, type.outputsRight() ? right.schema().size() : 0)
            .filter(column -> IntStream.of(rightKeys).noneMatch(key -> key == column))
            .toArray();
    Set<String> lines = new LinkedHashSet<>();
    keys =
        JoinKeys.of(
            keyColumns(left, leftKeys, lines::add),
            keyColumns(right, rightKeys, lines::add),
            looseness);
    lines.forEach(say);
    saltColumn = saltBy == null ? RowPacker.NO_SALT : left.indexOf(saltBy);
  }

  public InputTable table(Side side) {
    return side == Side.LEFT ? left : right;
  }

  public JoinType type() {
    return type;
  }

  public JoinKeys keys() {
    return keys;
  }

  /** The encoder for rows of {@link #columns}. */
  public KeyEncoder encoder(Side side) {
    return side == Side.LEFT ? keys.leftEncoder(schema(side)) : keys.rightEncoder(schema(side));
  }

  /** The fields of a key, under the left's names. */
  public TableSchema keySchema() {
    return encoder(Side.LEFT).keySchema();
  }

  public TableSchema outputSchema() {
    List<Column> columns = new ArrayList<>(left.schema().columns());
    if (type.keepsUnmatchedRight()) {
      for (int part = 0; part < leftKeys.length; part++) {
        String name = columns.get(leftKeys[part]).name();
        columns.set(leftKeys[part], new Column(name, keys.outputType(part)));
      }
    }
    TableSchema values = right.schema().select(rightValues);
    List<String> names = FieldLayout.rightNames(left.schema().names(), values.names());
    for (int column = 0; column < names.size(); column++) {
      columns.add(new Column(names.get(column), values.type(column)));
    }
    return new TableSchema(columns);
  }

  /** The columns to read: all of the left's; the right's that are output, then its keys. */
  int[] columns(Side side) {
    return side == Side.LEFT
        ? left.schema().allColumns()
        : IntStream.concat(IntStream.of(rightValues), IntStream.of(rightKeys)).toArray();
  }

  /** The columns of the rows that {@link #read(Pipeline)} gives. */
  public TableSchema schema(Side side) {
    return table(side).schema().select(columns(side));
  }

  RowPacker packer(Side side) {
    int width = columns(side).length;
    if (side == Side.LEFT) {
      return new RowPacker(encoder(side), width, width, saltColumn);
    }
    // The key's own fields travel only where an unmatched right row must show them.
    int carried = type.keepsUnmatchedRight() ? width : rightValues.length;
    return new RowPacker(encoder(side), width, carried, RowPacker.NO_SALT);
  }

  /** The left's rows, and the right's. */
  public PCollectionList<Frame> read(Pipeline pipeline) {
    return PCollectionList.of(read(pipeline, Side.LEFT)).and(read(pipeline, Side.RIGHT));
  }

  PCollection<Frame> read(Pipeline pipeline, Side side) {
    return pipeline.apply(
        "Read " + label(side), Scan.read(JobValue.fixed(table(side).scan().select(columns(side)))));
  }

  /** Both tables, as the library's join takes them. */
  public PCollectionList<RowBlock> blocks(Pipeline pipeline) {
    return PCollectionList.of(blocks(pipeline, Side.LEFT)).and(blocks(pipeline, Side.RIGHT));
  }

  /** The library's matches, as rows of {@link #outputSchema}. */
  public PCollection<Frame> rows(PCollection<MatchBlock> matches) {
    return RowAssembler.rows(matches, JobValue.fixed(assembler()));
  }

  RowAssembler assembler() {
    return new RowAssembler(
        keys, leftKeys, left.schema().size(), rightValues.length, type.keepsUnmatchedRight());
  }

  /** Changes when anything does that bears on how rows are packed or output. */
  String describeLayout() {
    return type + " " + keySchema() + encoder(Side.RIGHT).keySchema() + saltColumn;
  }

  static String label(Side side) {
    return side.name().toLowerCase(Locale.ROOT);
  }

  private PCollection<RowBlock> blocks(Pipeline pipeline, Side side) {
    RowPacker packer = packer(side);
    return read(pipeline, side)
        .apply(
            "Pack " + label(side),
            MapElements.into(TypeDescriptor.of(RowBlock.class)).via(packer::pack))
        .setCoder(RowBlock.coder());
  }

  private static JoinKeys.Columns keyColumns(
      InputTable table, int[] columns, Consumer<String> say) {
    IntStream.of(columns)
        .filter(column -> table.schema().type(column).isTextual())
        .forEach(column -> table.textColumn(column, say).warnOfNullWords());
    return new JoinKeys.Columns(
        table.schema().select(columns).columns(),
        column -> table.textColumn(table.indexOf(column.name()), say));
  }
}
