package dev.unskew.transforms.combine;

import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * What the user said about hot keys and salts.
 *
 * @param source null for the row's content
 */
public record Salting<V>(
    HotKeyRule rule, KeyFilter candidates, int factor, @Nullable RowHash<V> source)
    implements Serializable {
  public static final int SIZED_PER_KEY = 0;

  /** For a key with every row. The last merge takes one partial result from each salt. */
  private static final int MOST_SALTS = 64;

  /** A named key's share is unknown; this suits one with a quarter of the rows. */
  private static final int SALTS_OF_NAMED_KEY = 16;

  static <V> Salting<V> none() {
    return new Salting<>(new HotKeyRule.None(), KeyFilter.noKey(), SIZED_PER_KEY, null);
  }

  boolean isDefault() {
    return rule instanceof HotKeyRule.Auto && factor == SIZED_PER_KEY && source == null;
  }

  /** Whether it takes counting to tell a hot key. */
  boolean needsCounts() {
    return !(rule instanceof HotKeyRule.Named
        || rule instanceof HotKeyRule.All
        || rule instanceof HotKeyRule.None);
  }

  /** The number of salts for a hot key with this share of the rows. */
  int saltsFor(double share) {
    if (factor != SIZED_PER_KEY) {
      return factor;
    }
    return needsCounts() ? Math.max(2, (int) Math.ceil(share * MOST_SALTS)) : SALTS_OF_NAMED_KEY;
  }
}
