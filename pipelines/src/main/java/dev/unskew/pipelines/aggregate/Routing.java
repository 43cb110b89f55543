package dev.unskew.pipelines.aggregate;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.unskew.pipelines.table.base.Wording;
import dev.unskew.transforms.engine.model.HotKeyRule;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.metrics.MetricResult;

/** How a job's rows travelled, from the library's counters. Some runners count retried work too. */
public record Routing(long standardRows, long saltedRows, long partials, long shuffledBytes) {
  public static Routing of(PipelineResult result) {
    return of(result, AggregateRows.COMBINE_STEP);
  }

  /** For the library's transform in the step of this name. */
  public static Routing of(PipelineResult result, String step) {
    return new Routing(
        sum(result, step, "standardRows"),
        sum(result, step, "saltedRows"),
        sum(result, step, "partials"),
        sum(result, step, "shuffledBytes"));
  }

  /** The sum of a counter over the steps whose names contain some text. */
  public static long sum(PipelineResult result, String step, String name) {
    long sum = 0;
    for (MetricResult<Long> counter : result.metrics().allMetrics().getCounters()) {
      // Spark and Flink may replace the spaces in a step's name.
      String itsStep = String.valueOf(counter.getKey().stepName()).replace('_', ' ');
      if (counter.getName().getName().equals(name) && itsStep.contains(step)) {
        sum += counter.hasCommitted() ? counter.getCommitted() : counter.getAttempted();
      }
    }
    return sum;
  }

  /** What will be done, and why. */
  public static List<String> plan(BoundQuery query, HotKeyChoice choice, boolean stream) {
    List<String> lines = new ArrayList<>();
    lines.add("Each task combines its own rows first, so only partial results are shuffled.");
    boolean auto = choice.rule() instanceof HotKeyRule.Auto;
    String salts = choice.saltFactor() == null ? "several salts" : choice.saltFactor() + " salts";
    if (auto && !stream && choice.saltFactor() == null && query.query().saltBy() == null) {
      lines.add("No key is salted: a task leaves no more of a hot key than of any other.");
    } else if (choice.rule() instanceof HotKeyRule.All) {
      lines.add("Every key is then merged under " + salts + ", as --saltAll asks.");
    } else if (choice.rule() instanceof HotKeyRule.Named) {
      lines.add("The keys that --hotKey names are then merged under " + salts + ".");
    } else {
      lines.add(
          "Keys with %s are then merged under %s; %s."
              .formatted(
                  threshold(choice.rule()),
                  salts,
                  stream ? "each task finds them in its latest rows" : "a first pass finds them"));
    }
    if (query.measures().stream().anyMatch(Measure::isShuffledByValue)) {
      lines.add("Distinct values are shuffled by key and value, so no task holds a key's values.");
    }
    return lines;
  }

  /** What was done. */
  public String describe() {
    return "Combined %s rows into %s partial results before the shuffle; %s."
        .formatted(
            Wording.number(standardRows + saltedRows),
            Wording.number(partials),
            saltedRows == 0
                ? "none was salted"
                : Wording.number(saltedRows) + " of the rows went through the salted stage");
  }

  public ObjectNode addTo(ObjectNode report) {
    return report
        .put("saltedRows", saltedRows)
        .put("partialResults", partials)
        .put("shuffledBytes", shuffledBytes);
  }

  static String threshold(HotKeyRule rule) {
    if (rule instanceof HotKeyRule.Above above) {
      return "over " + Wording.number(above.rows()) + " rows";
    }
    return rule instanceof HotKeyRule.Share share
        ? "over a share of " + share.share() + " of the rows"
        : "over 2% of the rows and at least 100";
  }
}
