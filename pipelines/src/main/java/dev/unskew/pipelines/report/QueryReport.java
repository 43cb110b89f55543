package dev.unskew.pipelines.report;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.unskew.pipelines.run.JoinResult;
import dev.unskew.pipelines.run.RowCounts;
import dev.unskew.pipelines.stages.JobResult;
import dev.unskew.tables.base.Wording;
import dev.unskew.tables.keys.KeyText;
import dev.unskew.tables.values.FieldText;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a query found and did, for a plan of any shape. */
public record QueryReport(JobResult result) {
  /** For {@code --explain}. */
  public List<String> explanation() {
    List<String> lines = new ArrayList<>(new JobReport(result).tree());
    JobResult.Groups groups = result.groups();
    if (groups != null) {
      lines.addAll(new GroupReport(groups).hotKeys());
    }
    return lines;
  }

  /** {@code output} is null if the rows were printed. */
  public List<String> summary(@Nullable String output) {
    List<String> lines = new ArrayList<>();
    for (JoinResult joined : result.joins()) {
      if (!joined.plan().hotKeys().isEmpty() && !joined.plan().broadcastsEveryKey()) {
        lines.add(joined.join().title() + ":");
        PlanText.summary(joined).forEach(line -> lines.add("  " + line));
      }
    }
    for (JobResult.Slices slices : result.slices()) {
      if (slices.key().size() > 0 && !slices.forecast().hotKeys().isEmpty()) {
        lines.add(FieldText.shorten(slices.node().describe()) + ":");
        SliceReport.of(slices).lines().forEach(line -> lines.add("  " + line));
      }
    }
    RowCounts rows = result.rows();
    if (rows.unusable() > 0) {
      lines.add(Wording.count(rows.unusable(), "row") + " rejected for a bad value.");
    }
    if (output != null) {
      lines.add(
          "%s written to %s."
              .formatted(Wording.count(requireNonNull(rows.written()), "row"), output));
    }
    return lines;
  }

  public ObjectNode toJson() {
    ObjectNode json = new JobReport(result).toJson();
    for (JobResult.Slices slices : result.slices()) {
      ObjectNode sort = json.withArray("/sorts").addObject().put("step", slices.node().describe());
      SliceReport.of(slices).addTo(sort, key -> KeyText.toJson(key, slices.key()));
    }
    return json;
  }

  public String toHtml() {
    return new JobReport(result).toHtml("A query");
  }
}
