package dev.unskew.pipelines.aggregate;

import dev.unskew.pipelines.table.row.Field;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.engine.steps.Salting;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A query, and what is done about its hot keys.
 *
 * @param saltFactor null to size the salts for each key
 */
public record Grouping(BoundQuery query, HotKeyRule rule, @Nullable Integer saltFactor)
    implements Serializable {
  Salting<byte[]> salting() {
    RowHash<byte[]> source =
        query.query().saltBy() == null
            ? null
            : RowHash.<byte[]>ofField(
                values -> Arrays.copyOf(values, new Field().at(values, 0).end()));
    return new Salting<>(
        rule.filter() == null ? rule : HotKeyRule.naming(afterLength(rule.named())),
        saltFactor,
        source);
  }

  /** What will be done, and why. */
  public List<String> plan(boolean stream) {
    List<String> lines = new ArrayList<>();
    lines.add("Each task combines its own rows first, so only partial results are shuffled.");

    String salts = saltFactor == null ? "several salts" : saltFactor + " salts";
    if (!stream && !salting().saltsBoundedInput()) {
      lines.add("No key is salted: a task leaves no more of a hot key than of any other.");
    } else if (rule.equals(HotKeyRule.ALL)) {
      lines.add("Every key is then merged under " + salts + ", as --saltAll asks.");
    } else if (!rule.goesBySize()) {
      lines.add("The keys that --hotKey names are then merged under " + salts + ".");
    } else {
      lines.add(
          "Keys with %s are then merged under %s; %s."
              .formatted(
                  rule.describe()
                      + (stream
                              || query.query().windows() == null
                              || query.query().windows().areSessions()
                          ? ""
                          : " in one window"),
                  salts,
                  stream ? "each task finds them in its latest rows" : "a first pass finds them"));
    }
    if (query.measures().stream().anyMatch(Measure::isShuffledByValue)) {
      lines.add("Distinct values are shuffled by key and value, so no task holds a key's values.");
    }
    return lines;
  }

  /** The engine sees a key as its coder writes it, with its length in front. */
  private static KeyFilter afterLength(KeyFilter named) {
    return () -> {
      KeyFilter.Matcher matcher = named.newMatcher();
      ByteSource key = new ByteSource();
      return (bytes, offset, length) -> {
        int own = key.reset(bytes, offset, length).readVarInt();
        return matcher.matches(bytes, key.position(), own);
      };
    };
  }
}
