package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.row.Fields;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.Vector;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.bytes.KeyTable;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** All right rows of a join, by key and as columns. Threads may share an instance. */
public final class LookUpTable {
  /** Ends a key's chain of rows. */
  static final int END = -1;

  private final KeyTable keys = new KeyTable();
  private final ByteSink values = new ByteSink(1024);
  private final Frame rows;
  private final int width;
  private int[] firstRows = new int[16];
  private int[] nextRows = new int[16];
  private int[] sizes = new int[16];
  private int rowCount;

  /** Gives a table's frames to a consumer. */
  @FunctionalInterface
  public interface Source extends Serializable {
    void forEach(Consumer<Frame> consumer) throws IOException;
  }

  LookUpTable(RowPacker packer, Source source) {
    try {
      source.forEach(frame -> packer.pack(frame, this::add));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    width = packer.carried().length;
    for (int column = 0; column < width; column++) {
      Fields.writeNull(values);
    }
    rows = new Frame("", rowCount + 1, values.array());
  }

  /** Whether no key has two rows. */
  boolean isUnique() {
    return keys.size() == rowCount;
  }

  int firstRow(ByteSink key) {
    int id = keys.find(key.array(), 0, key.size(), Bytes.hash(key.array(), 0, key.size()));
    return id == KeyTable.ABSENT ? END : firstRows[id];
  }

  int nextRow(int row) {
    return row == rowCount ? END : nextRows[row];
  }

  /** A last row, of nulls. */
  int noRow() {
    return rowCount;
  }

  int size(int row) {
    return sizes[row];
  }

  /** These rows, as columns that are coded by this table's. */
  List<Vector> pick(int[] picked) {
    return IntStream.range(0, width)
        .mapToObj(column -> rows.vector(column, width).pick(picked))
        .toList();
  }

  private void add(@Nullable ByteSink key, byte[] value, int offset, int length, long salt) {
    if (key == null) {
      return;
    }
    if (rowCount + 1 == sizes.length) {
      firstRows = Arrays.copyOf(firstRows, 2 * sizes.length);
      nextRows = Arrays.copyOf(nextRows, firstRows.length);
      sizes = Arrays.copyOf(sizes, firstRows.length);
    }
    int known = keys.size();
    int id = keys.add(key.array(), 0, key.size());
    nextRows[rowCount] = id == known ? END : firstRows[id];
    sizes[rowCount] = length;
    firstRows[id] = rowCount++;
    values.write(value, offset, length);
  }
}
