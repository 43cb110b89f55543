package dev.unskew.pipelines.diagnose;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.bytes.KeyTable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.beam.sdk.values.KV;

/** The left and right rows of some keys. They cross the shuffle in blocks, one for each bucket. */
final class KeyCounts {
  /** A key's entry in the table, and its two counts. */
  private static final int BYTES_PER_KEY = 56;

  private final KeyTable keys = new KeyTable();

  /** A key's left and right rows lie side by side. */
  private long[] rows = new long[16];

  void add(byte[] key, int offset, int length, long leftRows, long rightRows) {
    int at = 2 * keys.add(key, offset, length);
    if (at == rows.length) {
      rows = Arrays.copyOf(rows, 2 * at);
    }
    rows[at] += leftRows;
    rows[at + 1] += rightRows;
  }

  /** Adds what {@link #toBlocks} wrote. */
  void addBlock(byte[] block) {
    for (ByteSource source = new ByteSource(block); source.available() > 0; ) {
      int length = source.readVarInt();
      add(block, source.take(length), length, source.readVarLong(), source.readVarLong());
    }
  }

  long heldBytes() {
    return keys.keyBytes() + (long) keys.size() * BYTES_PER_KEY;
  }

  void toBlocks(int buckets, Consumer<KV<Integer, byte[]>> output) {
    Map<Integer, ByteSink> blocks = new HashMap<>();
    for (int id = 0; id < keys.size(); id++) {
      long hash = Bytes.hash(keys.array(), keys.offset(id), keys.length(id));
      ByteSink block =
          blocks.computeIfAbsent(Bytes.bucket(hash, buckets), unused -> new ByteSink(64));
      block.writeSized(keys.array(), keys.offset(id), keys.length(id));
      block.writeVarLong(rows[2 * id]);
      block.writeVarLong(rows[2 * id + 1]);
    }
    blocks.forEach((bucket, block) -> output.accept(KV.of(bucket, block.toByteArray())));
  }

  /** These must be all the rows that the keys have. */
  void addTo(Findings findings) {
    for (int id = 0; id < keys.size(); id++) {
      findings.add(keys.copyOf(id), rows[2 * id], rows[2 * id + 1]);
    }
  }
}
