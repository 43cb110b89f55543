package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.Vector;
import java.util.Arrays;

/**
 * Encodes the rows of frames as a key and a value. One thread uses one instance.
 *
 * <pre>
 * key    partition's hash | partition | order | value's hash | twin's number
 *        '-------- partition ---------'       '------------ tail ----------'
 *        '--------------- tie ----------------'
 * </pre>
 *
 * <p>Sorting by the key's bytes brings each partition together, in order. The first hash spreads
 * the partitions evenly. The tail lets a large tie be cut into slices too, and gives its rows the
 * same order in every run. Identical rows, called twins, differ only in the number that {@link
 * KeyRanges} may give them.
 */
public final class SortRows {
  public static final int TAIL_BYTES = Long.BYTES + Short.BYTES;
  static final int HASH_BYTES = Integer.BYTES;

  /** For a partition of one number, ordered by a timestamp. */
  static final int USUAL_KEY_BYTES = 32;

  /** Clears the key's highest bit, so that {@link #after} always has an answer. */
  private static final int HASH_MASK = ~0x80;

  public final ByteSink key = new ByteSink(64);
  public final ByteSink value = new ByteSink(64);

  private final int partitionColumns;
  private final Vector[] columns;
  private final Field field = new Field();
  private int partitionLength;
  private int row;

  public SortRows(SortLayout layout) {
    partitionColumns = layout.partitionColumns();
    columns = new Vector[layout.width()];
  }

  /** The length of a key's partition. */
  public static int partitionLength(byte[] key, int offset) {
    return HASH_BYTES + Field.sizeAt(key, offset + HASH_BYTES);
  }

  /** The least bytes that sort after every key which begins with the first bytes of this one. */
  public static byte[] after(byte[] key, int length) {
    int last = length - 1;
    while (key[last] == (byte) 0xFF) {
      last--;
    }
    byte[] next = Arrays.copyOf(key, last + 1);
    next[last]++;
    return next;
  }

  /** Takes the frame whose rows are encoded next. */
  public void reset(Frame frame) {
    Arrays.setAll(columns, column -> frame.vector(column, columns.length));
  }

  /** Fills {@link #key} and {@link #value}. */
  public void encode(int number) {
    encodeTie(number);
    encodeRest();
  }

  /** Fills {@link #key} up to its tail, for a caller that may not want the row. */
  public void encodeTie(int number) {
    row = number;
    key.clear();
    key.writeInt(0);
    int start = Fields.startNested(key);
    for (int column = 0; column < partitionColumns; column++) {
      columns[column].copyField(row, key);
    }
    Fields.endNested(key, start);
    partitionLength = key.size();
    long hash = Bytes.hash(key.array(), HASH_BYTES, partitionLength - HASH_BYTES);
    Bytes.putInt(key.array(), 0, (int) hash & HASH_MASK);
    Field order = field(partitionColumns);
    key.write(order.array(), order.offset(), order.length());
  }

  /** Completes the row that {@link #encodeTie} began. */
  public void encodeRest() {
    value.clear();
    for (int column = partitionColumns + 1; column < columns.length; column++) {
      columns[column].copyField(row, value);
    }
    key.writeLong(Bytes.hash(value.array(), 0, value.size()));
    key.writeWord(0, Short.BYTES);
  }

  /** The length of the current row's partition. */
  public int partitionLength() {
    return partitionLength;
  }

  /** One of the current row's values. It is valid until the next call. */
  public Field valueAt(int column) {
    return field(partitionColumns + 1 + column);
  }

  /** Fills {@code tie} with the current row's partition, and one of its values as the order. */
  public void encodeTieAt(int column, ByteSink tie) {
    Field order = valueAt(column);
    tie.clear();
    tie.write(key.array(), 0, partitionLength);
    tie.write(order.array(), order.offset(), order.length());
  }

  private Field field(int column) {
    return field.at(columns[column].bytes(), columns[column].start(row));
  }
}
