package dev.unskew.transforms;

import dev.unskew.transforms.blocks.BytesCoder;
import dev.unskew.transforms.engine.model.KeyPlan;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanFormat;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.apache.beam.sdk.coders.Coder;
import org.jspecify.annotations.Nullable;

/**
 * How a join treats each key, made by {@link SkewedLeftJoin#plan} and taken by {@link
 * SkewedLeftJoin#withPlan}.
 *
 * <pre>{@code
 * JoinPlan yesterday = JoinPlan.fromBytes(Files.readAllBytes(file));
 * orders.apply(SkewedLeftJoin.with(customers, join -> join.withPlan(yesterday)));
 * }</pre>
 *
 * <p>A plan made for other data can cost time and memory, but never changes the result. It holds
 * the values of the hot keys, so store it as carefully as the data.
 */
public final class JoinPlan implements Serializable {
  private static final long serialVersionUID = 1;

  private final byte[] bytes;

  /**
   * A hot key and its estimated rows. The key's left rows are spread over {@code leftSplits} salts,
   * and its right rows over {@code rightSplits}.
   */
  public static final class HotKey<K> {
    private final K key;
    private final KeyPlan plan;

    private HotKey(K key, KeyPlan plan) {
      this.key = key;
      this.plan = plan;
    }

    public K key() {
      return key;
    }

    public long leftRows() {
      return plan.leftRows();
    }

    public long rightRows() {
      return plan.rightRows();
    }

    public JoinStrategy strategy() {
      return plan.route().strategy();
    }

    public int leftSplits() {
      return plan.route().leftSplits();
    }

    public int rightSplits() {
      return plan.route().rightSplits();
    }
  }

  JoinPlan(Plan plan) {
    bytes = PlanFormat.write(plan);
  }

  /**
   * Reads a plan that this or an earlier release wrote.
   *
   * @throws IllegalArgumentException if the bytes are not such a plan
   */
  public static JoinPlan fromBytes(byte[] bytes) {
    return new JoinPlan(PlanFormat.read(bytes));
  }

  /** The plan in a versioned format. */
  public byte[] toBytes() {
    return bytes.clone();
  }

  /** The most elaborate strategy that any key gets. */
  public JoinStrategy strategy() {
    return routes().headline();
  }

  /** Explains the plan's choices, in sentences that name no key. */
  public List<String> reasons() {
    return routes().reasons();
  }

  /** The number of batches, which is 0 unless the strategy is batched. */
  public int batches() {
    return routes().batches();
  }

  /**
   * An estimate of the output rows. Each row of a key that detection did not track is assumed to
   * have one match.
   */
  public long estimatedOutputRows() {
    return routes().forecast().outputRows();
  }

  /**
   * The hot keys, heaviest first.
   *
   * @param keyCoder the input's key coder, or {@link SkewedLeftJoin.OnFields#keyCoder}
   */
  public <K> List<HotKey<K>> hotKeys(Coder<K> keyCoder) {
    Coder<K> coder = Arguments.withoutNull(keyCoder);
    return routes().hotKeys().stream().map(key -> decode(key, coder)).toList();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof JoinPlan plan && Arrays.equals(bytes, plan.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    Plan plan = routes();
    return plan.headline().label() + ": " + String.join(" ", plan.reasons());
  }

  Plan routes() {
    return PlanFormat.read(bytes);
  }

  static Coder<JoinPlan> coder() {
    return new JoinPlanCoder();
  }

  @SuppressWarnings(
      "NullAway") // Only a null-safe join of nullable keys has a null one, so K allows it.
  private static <K> HotKey<K> decode(KeyPlan key, Coder<K> coder) {
    if (key.key().bytes().length == 0) {
      return new HotKey<>(null, key);
    }
    try {
      return new HotKey<>(coder.decode(new ByteArrayInputStream(key.key().bytes())), key);
    } catch (IOException e) {
      throw new IllegalArgumentException("The plan's keys were not encoded by " + coder, e);
    }
  }

  private static final class JoinPlanCoder extends BytesCoder<JoinPlan> {
    private static final long serialVersionUID = 1;

    @Override
    protected byte[] toBytes(JoinPlan plan) {
      return plan.bytes;
    }

    @Override
    protected JoinPlan fromBytes(byte[] bytes) {
      return JoinPlan.fromBytes(bytes);
    }
  }
}
