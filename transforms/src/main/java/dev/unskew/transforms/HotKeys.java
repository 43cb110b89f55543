package dev.unskew.transforms;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.transforms.SerializableFunction;

/**
 * Says which keys a transform treats as hot. The choice changes speed and never the result.
 *
 * <pre>{@code
 * events.apply(SaltedCountPerKey.<String, Event>create().withHotKeys(HotKeys.share(0.05)));
 * }</pre>
 *
 * @param <K> the type of the keys
 */
public final class HotKeys<K> {
  private final HotKeyRule rule;
  private final String description;
  private final Function<Coder<K>, KeyFilter> candidates;

  private HotKeys(HotKeyRule rule, String description, Function<Coder<K>, KeyFilter> candidates) {
    this.rule = rule;
    this.description = description;
    this.candidates = candidates;
  }

  /** The default: the keys that would overload a worker, found while the job runs. */
  public static <K> HotKeys<K> auto() {
    return amongAll(new HotKeyRule.Auto(), "auto");
  }

  /** The keys with more than {@code rows} rows. */
  public static <K> HotKeys<K> above(long rows) {
    Arguments.require(rows >= 0, "rows", rows, "at least 0");
    return amongAll(new HotKeyRule.Above(rows), "above " + rows + " rows");
  }

  /** The keys with more than this share of the rows, such as {@code 0.05}. */
  public static <K> HotKeys<K> share(double share) {
    Arguments.require(share > 0 && share < 1, "share", share, "above 0 and below 1");
    return amongAll(new HotKeyRule.Share(share), "above a share of " + share);
  }

  /** The {@code keys} keys with the most rows. */
  public static <K> HotKeys<K> top(int keys) {
    Arguments.require(keys >= 1, "keys", keys, "at least 1");
    return amongAll(new HotKeyRule.Top(keys), "top " + keys);
  }

  /** These keys and no others. They are compared by their encoded bytes. */
  public static <K> HotKeys<K> known(Collection<? extends K> keys) {
    List<K> copy = new ArrayList<>(keys);
    return new HotKeys<>(
        new HotKeyRule.Named(),
        copy.size() + " known",
        coder -> KeyFilter.anyOf(encode(copy, coder)));
  }

  /** The keys that pass a test, which must give the same answer for a key on every worker. */
  public static <K> HotKeys<K> matching(SerializableFunction<K, Boolean> predicate) {
    Objects.requireNonNull(predicate, "predicate");
    return new HotKeys<>(
        new HotKeyRule.Named(),
        "matching a predicate",
        coder -> KeyFilter.decoding(coder, predicate));
  }

  /** Every key. In a join this copies the whole right side once for each salt. */
  public static <K> HotKeys<K> all() {
    return amongAll(new HotKeyRule.All(), "all");
  }

  /** No key. */
  public static <K> HotKeys<K> none() {
    return new HotKeys<>(new HotKeyRule.None(), "none", coder -> KeyFilter.noKey());
  }

  /** Names no key, because keys can be personal data and this text reaches a runner's console. */
  @Override
  public String toString() {
    return description;
  }

  HotKeyRule rule() {
    return rule;
  }

  /** The keys that {@link #rule} chooses from, as {@code coder} encodes them when nested. */
  KeyFilter candidates(Coder<K> coder) {
    return candidates.apply(coder);
  }

  private static <K> HotKeys<K> amongAll(HotKeyRule rule, String description) {
    return new HotKeys<>(rule, description, coder -> KeyFilter.everyKey());
  }

  private static <K> List<byte[]> encode(List<K> keys, Coder<K> coder) {
    List<byte[]> encoded = new ArrayList<>();
    for (K key : keys) {
      if (key != null || coder instanceof NullableCoder) {
        ByteSink sink = new ByteSink(16);
        try {
          coder.encode(key, sink);
        } catch (IOException e) {
          throw new IllegalArgumentException("A known hot key does not fit the coder " + coder, e);
        }
        encoded.add(sink.toByteArray());
      }
    }
    return encoded;
  }
}
