package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.PlanSettings;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The flags that shape a join's plan. */
final class PlanFlags {
  private static final Pattern SIZE =
      Pattern.compile("(\\d+(?:\\.\\d+)?) ?(?:([KMGTP])I?)?B?", Pattern.CASE_INSENSITIVE);

  @Option(
      names = "--type",
      paramLabel = "TYPE",
      description = "left (the default), inner, right, full, semi or anti.")
  String type = "left";

  @Option(
      names = "--strategy",
      paramLabel = "NAME",
      description = "For hot keys: auto (the default), standard, broadcast, salted or batched.")
  String strategy = "auto";

  @Option(
      names = "--broadcastThreshold",
      paramLabel = "SIZE",
      description = "The most right rows to send to every worker: 64MB by default, 0 for none.")
  String broadcastThreshold = Long.toString(PlanSettings.DEFAULT_BROADCAST_THRESHOLD);

  @Option(
      names = "--maxExplosion",
      paramLabel = "SIZE",
      description = "The most that salting may copy before hot keys are batched: 10GB by default.")
  String maxExplosion = Long.toString(PlanSettings.DEFAULT_MAX_EXPLOSION);

  @Option(
      names = "--batchSize",
      paramLabel = "KEYS",
      description = "The hot keys in one batch: 20 by default.")
  int batchSize = PlanSettings.DEFAULT_BATCH_SIZE;

  PlanSettings settings(HotKeyFlags hotKeys) {
    long threshold = bytes("--broadcastThreshold", broadcastThreshold);
    if (threshold > PlanSettings.MAX_BROADCAST) {
      throw new BadInputException(
          "--broadcastThreshold must be under 2GB, the most that a runner can broadcast, not "
              + broadcastThreshold
              + ".");
    }
    if (batchSize < 1) {
      throw new BadInputException("--batchSize must be 1 or more, not " + batchSize + ".");
    }

    return new PlanSettings(
        oneOf("--type", type, JoinType.values()),
        hotKeys.rule(),
        oneOf("--strategy", strategy, JoinStrategy.values()),
        hotKeys.saltFactor(),
        threshold,
        bytes("--maxExplosion", maxExplosion),
        batchSize);
  }

  private static long bytes(String flag, String text) {
    Matcher size = SIZE.matcher(text.strip());
    if (!size.matches()) {
      throw new BadInputException(
          flag + " takes a size such as 0, 500KB, 64MB or 10GB, not '" + text + "'.");
    }
    String unit = size.group(2);
    int power = unit == null ? 0 : "KMGTP".indexOf(unit.toUpperCase(Locale.ROOT)) + 1;
    return new BigDecimal(size.group(1))
        .multiply(BigDecimal.valueOf(1024).pow(power))
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }

  private static <E extends Enum<E>> E oneOf(String flag, String text, E[] values) {
    for (E value : values) {
      if (value.name().equalsIgnoreCase(text.strip())) {
        return value;
      }
    }
    String names = Stream.of(values).map(Enum::name).collect(Collectors.joining(", "));
    throw new BadInputException(
        flag + " takes one of " + names.toLowerCase(Locale.ROOT) + ", not '" + text + "'.");
  }
}
