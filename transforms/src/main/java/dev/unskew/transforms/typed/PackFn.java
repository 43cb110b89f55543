package dev.unskew.transforms.typed;

import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.steps.RowHash;
import java.io.IOException;
import java.util.function.Consumer;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.jspecify.annotations.Nullable;

/**
 * Encodes each element once, into blocks. Detection and every branch of the join then read blocks,
 * so what a runner caches or spills between them is compact and has few elements.
 */
final class PackFn<T, K, V> extends BufferingFn<T, ByteSink, RowBlock> {
  private final RowCodec<T, K, V> codec;
  private final boolean keysOnly;
  private final @Nullable RowHash<V> saltSource;
  private transient ByteSink key;
  private transient ByteSink value;
  private transient RowHash.@Nullable Hasher<V> salts;

  PackFn(RowCodec<T, K, V> codec, boolean keysOnly, @Nullable RowHash<V> saltSource) {
    this.codec = codec;
    this.keysOnly = keysOnly;
    this.saltSource = saltSource;
  }

  @Setup
  public void setUp() {
    key = new ByteSink(64);
    value = new ByteSink(256);
    salts = saltSource == null ? null : saltSource.newHasher();
  }

  @ProcessElement
  public void pack(ProcessContext context, BoundedWindow window) throws IOException {
    T element = context.element();
    V row = codec.valueOf().apply(element);
    K rowKey = codec.keyOf().apply(element, row);
    int flags = codec.matchesNothing(rowKey, row) ? BlockFormat.NULL_KEY : 0;
    codec.encodeKey(rowKey, key);
    value.clear();
    if (!keysOnly) {
      codec.valueCoder().encode(row, value);
    }
    ByteSink rows = bufferOf(window, () -> new ByteSink(0));
    int capacity = rows.array().length;
    if (salts == null) {
      BlockFormat.append(rows, flags, key, value);
    } else {
      BlockFormat.append(rows, flags | BlockFormat.SALTED, key, value);
      rows.writeInt((int) salts.hash(row, 0));
    }
    if (rows.size() >= BlockFormat.TARGET_BYTES) {
      context.outputWithTimestamp(BlockFormat.drain(rows), window.maxTimestamp());
    }
    account(rows.array().length - capacity, context);
  }

  @Override
  protected void drain(ByteSink rows, Consumer<RowBlock> output) {
    if (rows.size() > 0) {
      output.accept(BlockFormat.drain(rows));
    }
  }
}
