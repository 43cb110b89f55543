package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.join.JoinTables;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.keys.KeyEncoder;
import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say which keys are hot, and how to salt them. */
final class HotKeyFlags {
  @Option(
      names = "--skewThreshold",
      paramLabel = "ROWS",
      description = "A key is hot above this many rows. By default, when it would overload a cell.")
  @Nullable Long skewThreshold;

  @Option(
      names = "--skewShare",
      paramLabel = "SHARE",
      description = "A key is hot above this share of the rows, such as 0.05.")
  @Nullable Double skewShare;

  @Option(
      names = "--hotKey",
      paramLabel = "COLUMN=VALUE[,...]",
      description = "A known hot key; no others are looked for. Repeatable.")
  List<String> hotKeys = new ArrayList<>();

  @Option(names = "--saltAll", description = "Salt every key.")
  boolean saltAll;

  @Option(
      names = "--saltFactor",
      paramLabel = "N",
      description = "The salts for each hot key. By default they are sized for the key.")
  @Nullable Integer saltFactor;

  @Option(
      names = "--saltBy",
      paramLabel = "COLUMN",
      description = "Take the salt from this column, not from the whole row.")
  @Nullable String saltBy;

  HotKeyRule rule() {
    long ways =
        Stream.of(skewThreshold != null, skewShare != null, !hotKeys.isEmpty(), saltAll)
            .filter(given -> given)
            .count();
    require(ways <= 1, "Give only one of --skewThreshold, --skewShare, --hotKey and --saltAll.");
    if (skewThreshold != null) {
      require(skewThreshold >= 0, "--skewThreshold must be 0 or more, not " + skewThreshold + ".");
      return new HotKeyRule.Above(skewThreshold);
    }
    if (skewShare != null) {
      require(
          skewShare > 0 && skewShare < 1,
          "--skewShare must be above 0 and below 1, such as 0.05, not " + skewShare + ".");
      return new HotKeyRule.Share(skewShare);
    }
    if (saltAll) {
      return new HotKeyRule.All();
    }
    return hotKeys.isEmpty() ? new HotKeyRule.Auto() : new HotKeyRule.Named();
  }

  /** The keys that can be hot. {@code --hotKey} may use the column names of any of the encoders. */
  KeyFilter candidates(KeyEncoder... sides) {
    return hotKeys.isEmpty() ? KeyFilter.everyKey() : NamedKeys.parse(hotKeys, List.of(sides));
  }

  KeyFilter candidates(JoinTables tables) {
    return candidates(tables.encoder(Side.LEFT), tables.encoder(Side.RIGHT));
  }

  /** The flags for a library transform whose keys hold what {@code encoder} wrote. */
  <K> HotKeys<K> forLibrary(KeyEncoder encoder, SerializableFunction<K, byte[]> bytesOf) {
    HotKeyRule rule = rule();
    if (rule instanceof HotKeyRule.Above above) {
      return HotKeys.above(above.rows());
    }
    if (rule instanceof HotKeyRule.Share share) {
      return HotKeys.share(share.share());
    }
    if (rule instanceof HotKeyRule.Named) {
      NamedKeys named = NamedKeys.parse(hotKeys, List.of(encoder));
      return HotKeys.matching(
          key -> {
            byte[] bytes = bytesOf.apply(key);
            return named.matches(bytes, 0, bytes.length);
          });
    }
    return saltAll ? HotKeys.all() : HotKeys.auto();
  }

  @Nullable Integer saltFactor() {
    int max = PlanSettings.MAX_SALT_FACTOR;
    require(
        saltFactor == null || (saltFactor >= 1 && saltFactor <= max),
        "--saltFactor must be between 1 and " + max + ", not " + saltFactor + ".");
    return saltFactor;
  }

  private static void require(boolean valid, String message) {
    if (!valid) {
      throw new BadInputException(message);
    }
  }
}
