package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.keys.JoinKeys;
import dev.unskew.pipelines.table.keys.KeyEncoder;
import dev.unskew.pipelines.table.keys.Looseness;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.Relation;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.pipelines.table.row.TextColumn;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** How the columns of two sides meet in a join: the keys, and the columns that come out. */
public final class JoinColumns {
  /** The hidden column in which a join passes each left row's place on: see {@link RowPacker}. */
  public static final String PLACE = "\0place";

  private final Relation left;
  private final Relation right;
  private final JoinType type;
  private final List<String> leftKeys = new ArrayList<>();
  private final List<String> rightKeys = new ArrayList<>();
  private final JoinKeys keys;

  /** By its name in the output, each of the right's columns that is there. */
  private final Map<String, String> rightValues = new LinkedHashMap<>();

  private final TableSchema output;

  /** Each of {@code on} is a column of both sides, or {@code leftColumn=rightColumn}. */
  public JoinColumns(
      Relation left, Relation right, List<String> on, JoinType type, Set<Looseness> looseness) {
    this.left = left;
    this.right = right;
    this.type = type;
    for (String name : on) {
      String[] names = left.schema().find(name) >= 0 ? new String[] {name} : name.split("=", 2);
      leftKeys.add(left.resolve(names[0]));
      rightKeys.add(right.resolve(names[names.length - 1]));
    }
    if (Set.copyOf(leftKeys).size() + Set.copyOf(rightKeys).size() < 2 * on.size()) {
      throw new BadInputException("--on=" + String.join(",", on) + " names a column twice.");
    }
    keys = JoinKeys.of(keyColumns(left, leftKeys), keyColumns(right, rightKeys), looseness);

    List<Column> columns = new ArrayList<>();
    for (Column column : left.schema().columns()) {
      columns.add(
          isFromBothSides(column.name())
              ? new Column(column.name(), keys.outputType(leftKeys.indexOf(column.name())))
              : column);
    }
    List<Column> values =
        right.schema().columns().stream()
            .filter(column -> type.outputsRight() && !rightKeys.contains(column.name()))
            .toList();
    List<String> names =
        BlockJoin.rightNames(left.schema().names(), values.stream().map(Column::name).toList());
    for (int index = 0; index < names.size(); index++) {
      rightValues.put(names.get(index), values.get(index).name());
      columns.add(new Column(names.get(index), values.get(index).type()));
    }
    output = new TableSchema(columns);
  }

  /** The left's columns, then the right's that are no keys. */
  public Relation output() {
    return new Relation(
        left.name() + " + " + right.name(),
        output,
        name -> textOf(name).carriedAs(output.column(output.find(name))));
  }

  public List<String> keyNames(Side side) {
    return side == Side.LEFT ? leftKeys : rightKeys;
  }

  /** Whether a column of the output holds one side's values as they were, or else null. */
  public boolean isFrom(Side side, String column) {
    return side == Side.RIGHT
        ? rightValues.containsKey(column)
        : !rightValues.containsKey(column) && !isFromBothSides(column);
  }

  /** The name that a column of the output has on its own side. */
  public String sourceOf(String column) {
    return rightValues.getOrDefault(column, column);
  }

  /** The columns that one side must give for these of the output. */
  public Set<String> inputs(Side side, Set<String> columns) {
    Set<String> inputs = new HashSet<>(keyNames(side));
    inputs.addAll(carried(side, columns));
    if (side == Side.LEFT && !areAll(columns)) {
      inputs.add(PLACE);
    }
    return inputs;
  }

  /** The encoder of keys, for rows that have at least the keys' columns. */
  public KeyEncoder encoder(Side side, TableSchema rows) {
    return keys.encoder(side, rows);
  }

  /** Whether these are all of the output's columns. */
  public boolean areAll(Set<String> columns) {
    return columns.containsAll(output.names());
  }

  /**
   * The join of rows of these schemas, which gives only the named columns of the output.
   *
   * @param scanned the sides whose rows come in the order of their table
   */
  public RowJoin bind(
      TableSchema leftRows,
      TableSchema rightRows,
      Set<Side> scanned,
      Set<String> columns,
      @Nullable String saltBy,
      PlanSettings settings) {
    List<Column> given = new ArrayList<>(output.select(output.indexesAmong(columns)).columns());
    List<String> leftCarried = new ArrayList<>(carried(Side.LEFT, columns));
    if (columns.contains(PLACE)
        && (scanned.contains(Side.LEFT) || leftRows.names().contains(PLACE))) {
      given.add(leftCarried.size(), new Column(PLACE, ColumnType.INT32));
      leftCarried.add(PLACE);
    }
    List<String> rightCarried = new ArrayList<>(carried(Side.RIGHT, columns));
    int[] keyParts = leftCarried.stream().mapToInt(leftKeys::indexOf).toArray();
    RowAssembler assembler =
        new RowAssembler(
            keys, keyParts, rightCarried.size(), type.keepsUnmatchedRight() ? rightKeys.size() : 0);
    // The key's own fields travel only where an unmatched right row must show them.
    if (type.keepsUnmatchedRight()) {
      rightCarried.addAll(rightKeys);
    }
    ToIntFunction<Side> salt =
        side ->
            areAll(columns)
                ? RowPacker.BY_VALUE
                : scanned.contains(side) ? RowPacker.BY_PLACE : RowPacker.BY_ROW;
    return new RowJoin(
        left.name(),
        right.name(),
        settings,
        keys,
        packer(
            Side.LEFT,
            leftRows,
            leftCarried,
            saltBy == null ? salt.applyAsInt(Side.LEFT) : leftRows.find(saltBy)),
        packer(Side.RIGHT, rightRows, rightCarried, salt.applyAsInt(Side.RIGHT)),
        assembler,
        new TableSchema(given),
        given.equals(output.columns()));
  }

  /** The only column that rows can lack is their place, which the packer then makes. */
  private RowPacker packer(Side side, TableSchema rows, List<String> carried, int saltColumn) {
    int[] fields =
        IntStream.of(rows.indexesOf(carried))
            .map(index -> index < 0 ? RowPacker.BY_PLACE : index)
            .toArray();
    return new RowPacker(encoder(side, rows), rows, fields, saltColumn);
  }

  private List<String> carried(Side side, Set<String> columns) {
    return output.names().stream()
        .filter(
            name -> columns.contains(name) && rightValues.containsKey(name) == (side == Side.RIGHT))
        .map(this::sourceOf)
        .toList();
  }

  private TextColumn textOf(String column) {
    TextColumn text =
        (rightValues.containsKey(column) ? right : left).texts().apply(sourceOf(column));
    int other =
        isFromBothSides(column) ? right.indexOf(rightKeys.get(leftKeys.indexOf(column))) : -1;
    return other >= 0 && right.schema().type(other).isTextual()
        ? text.mergedWith(right.text(other))
        : text;
  }

  /** A right row with no match shows its key in the left's column. */
  private boolean isFromBothSides(String column) {
    return type.keepsUnmatchedRight() && leftKeys.contains(column);
  }

  private static Relation keyColumns(Relation side, List<String> names) {
    TableSchema keys = side.schema().select(side.schema().indexesOf(names));
    keys.columns().stream()
        .filter(column -> column.type().isTextual())
        .forEach(column -> side.texts().apply(column.name()).warnOfNullWords());
    return side.narrowedTo(keys);
  }
}
