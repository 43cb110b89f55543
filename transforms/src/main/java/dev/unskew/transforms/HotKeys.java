package dev.unskew.transforms;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import java.io.IOException;
import java.io.UncheckedIOException;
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
 * events.apply(SaltedCountPerKey.create(count -> count.withHotKeys(HotKeys.share(0.05))));
 * }</pre>
 *
 * @param <K> the type of the keys
 */
public final class HotKeys<K> {
  private final String description;
  private final Function<Coder<K>, HotKeyRule> rule;

  private HotKeys(String description, Function<Coder<K>, HotKeyRule> rule) {
    this.description = description;
    this.rule = rule;
  }

  /** The default: the keys that would overload a worker, found while the job runs. */
  public static <K> HotKeys<K> auto() {
    return of(HotKeyRule.AUTO, "auto");
  }

  /** The keys with more than {@code rows} rows. */
  public static <K> HotKeys<K> above(long rows) {
    Arguments.require(rows >= 0, "rows", rows, "at least 0");
    return of(HotKeyRule.above(rows), "above " + rows + " rows");
  }

  /** The keys with more than this share of the rows, such as {@code 0.05}. */
  public static <K> HotKeys<K> share(double share) {
    Arguments.require(share > 0 && share < 1, "share", share, "above 0 and below 1");
    return of(HotKeyRule.aboveShare(share), "above a share of " + share);
  }

  /** The {@code keys} keys with the most rows. */
  public static <K> HotKeys<K> top(int keys) {
    Arguments.require(keys >= 1, "keys", keys, "at least 1");
    return of(HotKeyRule.top(keys), "top " + keys);
  }

  /** These keys and no others. They are compared by their encoded bytes. */
  public static <K> HotKeys<K> known(Collection<? extends K> keys) {
    List<K> copy = new ArrayList<>(keys);
    return new HotKeys<>(
        copy.size() + " known", coder -> HotKeyRule.naming(KeyFilter.anyOf(encode(copy, coder))));
  }

  /** The keys that pass a test, which must give the same answer for a key on every worker. */
  public static <K> HotKeys<K> matching(SerializableFunction<K, Boolean> predicate) {
    Objects.requireNonNull(predicate, "predicate");
    return new HotKeys<>(
        "matching a predicate", coder -> HotKeyRule.naming(decoding(coder, predicate)));
  }

  /** Every key. In a join this copies the whole right side once for each salt. */
  public static <K> HotKeys<K> all() {
    return of(HotKeyRule.ALL, "all");
  }

  /** No key. */
  public static <K> HotKeys<K> none() {
    return of(HotKeyRule.NONE, "none");
  }

  /** Names no key, because keys can be personal data and this text reaches a runner's console. */
  @Override
  public String toString() {
    return description;
  }

  /** The rule for keys as {@code coder} encodes them when nested. */
  HotKeyRule rule(Coder<K> coder) {
    return rule.apply(coder);
  }

  private static <K> HotKeys<K> of(HotKeyRule rule, String description) {
    return new HotKeys<>(description, coder -> rule);
  }

  private static <K> KeyFilter decoding(Coder<K> coder, SerializableFunction<K, Boolean> test) {
    return () -> {
      ByteSource source = new ByteSource();
      return (bytes, offset, length) -> {
        try {
          // A join's null key has no bytes.
          return length > 0 && test.apply(coder.decode(source.reset(bytes, offset, length)));
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      };
    };
  }

  private static <K> List<byte[]> encode(List<K> keys, Coder<K> coder) {
    List<byte[]> encoded = new ArrayList<>();
    for (K key : keys) {
      if (key != null || coder instanceof NullableCoder) {
        ByteSink sink = new ByteSink(16);
        try {
          coder.encode(key, sink);
        } catch (IOException | ClassCastException e) {
          throw new IllegalArgumentException("A known hot key does not fit the coder " + coder, e);
        }
        encoded.add(sink.toByteArray());
      } else {
        // A join's null key has no bytes.
        encoded.add(new byte[0]);
      }
    }
    return encoded;
  }
}
