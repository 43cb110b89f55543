package dev.unskew.pipelines.aggregate;

import dev.unskew.pipelines.table.row.Field;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.engine.steps.Salting;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A query, and what is done about its hot keys. */
public record Grouping(BoundQuery query, Salting<byte[]> salting) implements Serializable {
  /** Takes a null factor to size the salts for each key. */
  public static Grouping of(BoundQuery query, HotKeyRule rule, @Nullable Integer saltFactor) {
    RowHash<byte[]> source =
        query.query().saltBy() == null
            ? null
            : RowHash.<byte[]>ofField(
                values -> Arrays.copyOf(values, new Field().at(values, 0).end()));
    return new Grouping(query, new Salting<>(rule, saltFactor, source));
  }

  /** What will be done, and why. */
  public List<String> plan(boolean stream) {
    List<String> lines = new ArrayList<>();
    lines.add("Each task combines its own rows first, so only partial results are shuffled.");
    HotKeyRule rule = salting.rule();
    String salts = salting.factor() == null ? "several salts" : salting.factor() + " salts";
    if (!stream && !salting.saltsBoundedInput()) {
      lines.add("No key is salted: a task leaves no more of a hot key than of any other.");
    } else if (rule.equals(HotKeyRule.ALL)) {
      lines.add("Every key is then merged under " + salts + ", as --saltAll asks.");
    } else if (!rule.goesBySize()) {
      lines.add("The keys that --hotKey names are then merged under " + salts + ".");
    } else {
      lines.add(
          "Keys with %s are then merged under %s; %s."
              .formatted(
                  rule.describe(),
                  salts,
                  stream ? "each task finds them in its latest rows" : "a first pass finds them"));
    }
    if (query.measures().stream().anyMatch(Measure::isShuffledByValue)) {
      lines.add("Distinct values are shuffled by key and value, so no task holds a key's values.");
    }
    return lines;
  }
}
