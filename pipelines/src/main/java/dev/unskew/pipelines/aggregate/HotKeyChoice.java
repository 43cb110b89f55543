package dev.unskew.pipelines.aggregate;

import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import org.jspecify.annotations.Nullable;

/**
 * What the flags say about hot keys, for the library and for the summary.
 *
 * @param saltFactor null to size it for each key
 */
public record HotKeyChoice(
    HotKeys<byte[]> hotKeys, HotKeyRule rule, KeyFilter candidates, @Nullable Integer saltFactor) {
  public static HotKeyChoice auto() {
    return new HotKeyChoice(HotKeys.auto(), new HotKeyRule.Auto(), KeyFilter.everyKey(), null);
  }
}
