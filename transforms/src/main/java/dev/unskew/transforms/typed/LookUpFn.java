package dev.unskew.transforms.typed;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.UnskewMetrics;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.join.BroadcastIndex;
import dev.unskew.transforms.join.RowGroups;
import java.io.IOException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.metrics.Counter;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.jspecify.annotations.Nullable;

/** Joins each left element to a broadcast table as it arrives, in its own window and pane. */
final class LookUpFn<T, K, L, R, OutputT, E> extends DoFn<T, E> {
  private static final Counter ROWS = UnskewMetrics.rows(JoinStrategy.BROADCAST);

  /** Objects take several times their encoded size. */
  private static final int HEAP_PER_ENCODED_BYTE = 4;

  private final RowCodec<T, K, L> leftCodec;
  private final Coder<R> rightCoder;
  private final JoinOutput<K, L, R, OutputT> output;
  private final JoinType type;
  private final @Nullable PairCondition<L, R> condition;
  private final BroadcastIndex index;
  private final Outbox<OutputT, E> outbox;
  private transient ByteSink keyBytes;

  LookUpFn(
      RowCodec<T, K, L> leftCodec,
      Coder<R> rightCoder,
      JoinOutput<K, L, R, OutputT> output,
      JoinType type,
      @Nullable PairCondition<L, R> condition,
      BroadcastIndex index,
      Outbox<OutputT, E> outbox) {
    this.leftCodec = leftCodec;
    this.rightCoder = rightCoder;
    this.output = output;
    this.type = type;
    this.condition = condition;
    this.index = index;
    this.outbox = outbox;
  }

  @Setup
  public void setUp() {
    keyBytes = new ByteSink(64);
  }

  @ProcessElement
  public void join(ProcessContext context) throws IOException {
    T element = context.element();
    L left = leftCodec.valueOf().apply(element);
    K key = leftCodec.keyOf().apply(element, left);
    RowGroups table = index.get(context, GlobalWindow.INSTANCE);
    int group = find(key, left, table);
    Outbox.Call<OutputT> call = outbox.open(context::output);
    boolean matched = group != KeyTable.ABSENT;
    if (matched && (type.outputsRight() || condition != null)) {
      matched = pairUp(key, left, table, group, call);
    }
    if (matched ? type == JoinType.SEMI : type.keepsUnmatchedLeft()) {
      call.add(output.of(key, true, left, false, null), 0);
    }
    call.finish();
  }

  /** Outputs the pairs, if the join has any, and says whether the left row has a match. */
  private boolean pairUp(K key, L left, RowGroups table, int group, Outbox.Call<OutputT> call)
      throws IOException {
    ByteSource source = new ByteSource();
    boolean matched = false;
    for (int row = table.firstRow(group); row != RowGroups.END; row = table.nextRow(row)) {
      R right =
          rightCoder.decode(source.reset(table.bytes(row), table.offset(row), table.length(row)));
      if (condition == null || condition.holds(left, right)) {
        if (!type.outputsRight()) {
          return true;
        }
        matched = true;
        call.add(
            output.of(key, true, left, true, right),
            (long) HEAP_PER_ENCODED_BYTE * table.length(row));
      }
    }
    return matched;
  }

  private int find(K key, L left, RowGroups table) throws IOException {
    if (leftCodec.matchesNothing(key, left)) {
      UnskewMetrics.NULL_KEY_ROWS.inc();
      return KeyTable.ABSENT;
    }
    leftCodec.encodeKey(key, keyBytes);
    ROWS.inc();
    byte[] bytes = keyBytes.array();
    return table.keys().find(bytes, 0, keyBytes.size(), Bytes.hash(bytes, 0, keyBytes.size()));
  }
}
