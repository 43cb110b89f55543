package dev.unskew.pipelines.cli.plan;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.keys.KeyEncoder;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.PlanSettings;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the user said about hot keys. By default they are found, and their salts are sized.
 *
 * @param hotKeys each {@code COLUMN=VALUE[,COLUMN=VALUE]}
 */
public record Skew(
    @Nullable Long threshold,
    @Nullable Double share,
    List<String> hotKeys,
    boolean saltAll,
    @Nullable Integer saltFactor,
    @Nullable String saltBy) {
  public static final Skew DEFAULTS = new Skew(null, null, List.of(), false, null, null);

  public Skew {
    hotKeys = List.copyOf(hotKeys);
    require(
        Stream.of(threshold != null, share != null, !hotKeys.isEmpty(), saltAll)
                .filter(given -> given)
                .count()
            <= 1,
        "Give only one of --skewThreshold, --skewShare, --hotKey and --saltAll.");
    require(
        threshold == null || threshold >= 0,
        "--skewThreshold must be 0 or more, not " + threshold + ".");
    require(
        share == null || (share > 0 && share < 1),
        "--skewShare must be above 0 and below 1, such as 0.05, not " + share + ".");
    int most = PlanSettings.MAX_SALT_FACTOR;
    require(
        saltFactor == null || (saltFactor >= 1 && saltFactor <= most),
        "--saltFactor must be between 1 and " + most + ", not " + saltFactor + ".");
  }

  /** Whether a {@code --hotKey} names no column but these. */
  public static boolean namesOnly(String hotKey, List<String> columns) {
    return Stream.of(hotKey.split(","))
        .filter(part -> part.contains("="))
        .map(part -> part.substring(0, part.indexOf('=')).strip())
        .allMatch(name -> columns.stream().anyMatch(name::equalsIgnoreCase));
  }

  /** A named key may use the column names of any of the encoders. */
  HotKeyRule rule(KeyEncoder... sides) {
    if (threshold != null) {
      return HotKeyRule.above(threshold);
    }
    if (share != null) {
      return HotKeyRule.aboveShare(share);
    }
    if (!hotKeys.isEmpty()) {
      return HotKeyRule.naming(NamedKeys.parse(hotKeys, List.of(sides)));
    }
    return saltAll ? HotKeyRule.ALL : HotKeyRule.AUTO;
  }

  private static void require(boolean valid, String message) {
    if (!valid) {
      throw new BadInputException(message);
    }
  }
}
