package dev.unskew.pipelines.report;

import static dev.unskew.tables.base.Wording.number;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.unskew.pipelines.run.GroupingText;
import dev.unskew.pipelines.run.JoinResult;
import dev.unskew.pipelines.run.RowCounts;
import dev.unskew.pipelines.stages.GroupSizes;
import dev.unskew.pipelines.stages.JobResult;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.base.Wording;
import dev.unskew.transforms.engine.model.Forecast;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;

/** What a job found and did, in each of its forms. */
public record JobReport(JobResult result) {
  /** For {@code --explain}. */
  public List<String> explanation() {
    List<String> lines = new ArrayList<>(tree());
    JobResult.Groups groups = result.groups();
    if (groups != null && result.joins().isEmpty()) {
      lines.add(
          "%s has %s rows and %s keys%s."
              .formatted(
                  Nodes.all(result.plan(), TableScan.class).get(0).source().name(),
                  number(isFiltered() ? sizes(groups).rows() : result.rows().read()),
                  number(sizes(groups).keys()),
                  isFiltered() ? " that pass the condition" : ""));
      lines.addAll(new GroupReport(groups).hotKeys());
      lines.addAll(GroupingText.plan(groups.spec(), false));
    }
    return lines;
  }

  /** The plan, with what was found of each join and each sort. */
  List<String> tree() {
    List<String> names = Nodes.all(result.plan(), Join.class).stream().map(Join::name).toList();
    IdentityHashMap<Node, List<String>> sliced = new IdentityHashMap<>();
    result.slices().forEach(slices -> sliced.put(slices.node(), SliceReport.of(slices).lines()));
    return JobTree.of(
        result.plan(),
        node ->
            node instanceof Join join
                ? PlanText.explanation(result.joins().get(names.indexOf(join.name())))
                : sliced.getOrDefault(node, List.of()));
  }

  /** For a job that has written its rows to the named output. */
  public List<String> summary(String output) {
    RowCounts rows = result.rows();
    JobResult.Groups groups = result.groups();
    String written = number(requireNonNull(rows.written()));
    if (groups != null && groups.sizes() == null) {
      return List.of(
          "%s records in (%s malformed, %s too late), %s rows out."
              .formatted(
                  number(rows.read()), number(rows.malformed()), number(rows.unusable()), written),
          groups.routing().describe());
    }
    List<String> lines = new ArrayList<>();
    if (rows.unusable() > 0) {
      lines.add(
          "%s rejected in all, of which %s for a value that is no number or time."
              .formatted(number(rows.malformed() + rows.unusable()), number(rows.unusable())));
    }
    if (groups != null && result.joins().isEmpty()) {
      lines.add(
          "%s rows in, %s%s rows out to %s."
              .formatted(
                  number(rows.read()),
                  isFiltered() ? number(sizes(groups).rows()) + " kept, " : "",
                  written,
                  output));
      lines.addAll(new GroupReport(groups).hotKeys());
      lines.add(groups.routing().describe());
      lines.addAll(GroupingText.extraSteps(groups.spec(), false));
    } else if (isOneJoin()) {
      lines.add(
          "Rows: %s, %s written to %s.".formatted(sides(result.joins().get(0)), written, output));
      lines.addAll(PlanText.summary(result.joins().get(0)));
    } else {
      for (int index = 0; index < result.joins().size(); index++) {
        JoinResult joined = result.joins().get(index);
        lines.add(
            "Join %d, with %s: %s.".formatted(index + 1, joined.join().rightName(), sides(joined)));
        PlanText.summary(joined).forEach(line -> lines.add("  " + line));
      }
      lines.add(
          "Rows: %s%s written to %s."
              .formatted(
                  groups == null ? "" : number(sizes(groups).rows()) + " grouped, ",
                  written,
                  output));
    }
    return lines;
  }

  /**
   * The top-level fields describe the first join, or the grouping if there is no join. Only {@code
   * rows.output} is of the whole job.
   */
  public ObjectNode toJson() {
    RowCounts rows = result.rows();
    JobResult.Groups groups = result.groups();
    if (!result.joins().isEmpty()) {
      ObjectNode json = JoinReport.toJson(result.joins().get(0));
      json.withObject("/rows").put("output", rows.written());
      json.putArray("joins").addAll(result.joins().stream().map(JoinReport::toJson).toList());
      if (groups != null) {
        new GroupReport(groups).addTo(json.putObject("groups"));
      }
      return json;
    }
    ObjectNode json = ReportFile.newJson();
    ObjectNode counts = json.putObject("rows").put("input", rows.read());
    if (rows.written() != null) {
      counts.put("rejected", rows.malformed() + rows.unusable()).put("output", rows.written());
    }
    if (groups == null) {
      return json;
    }
    if (groups.sizes() == null) {
      counts.put("malformed", rows.malformed()).put("late", rows.unusable());
    }
    return new GroupReport(groups).addTo(json);
  }

  /** For a job with joins. */
  public String toHtml() {
    List<JoinResult> joins = result.joins();
    JoinResult last = joins.get(joins.size() - 1);
    if (isOneJoin()) {
      ReportPage page = new ReportPage(last.join().title(), PlanText.strategy(last.plan()));
      new JoinPage(last).addTo(page);
      return page.render();
    }
    return toHtml(last.join().leftName() + " + " + last.join().rightName());
  }

  /** The plan, and then each join and each sort. */
  String toHtml(String title) {
    List<JoinResult> joins = result.joins();
    Long written = result.rows().written();
    ReportPage page =
        new ReportPage(
            title,
            Wording.count(joins.size(), "join")
                + (result.slices().isEmpty()
                    ? ""
                    : ", " + Wording.count(result.slices().size(), "sort"))
                + (written == null ? "." : ", and " + Wording.count(written, "row") + " written."));
    page.addLines("The job", JobTree.of(result.plan(), join -> List.of()));
    for (int index = 0; index < joins.size(); index++) {
      JoinResult joined = joins.get(index);
      page.addPart(
          "Join " + (index + 1) + ": " + joined.join().title(), PlanText.strategy(joined.plan()));
      new JoinPage(joined).addTo(page);
    }
    for (JobResult.Slices slices : result.slices()) {
      SliceReport report = SliceReport.of(slices);
      page.addPart(slices.node().describe(), report.overview());
      report.addTo(page, "The rows of a key are estimated from a sample.");
    }
    return page.render();
  }

  /** Whether the job does nothing but join two tables. */
  private boolean isOneJoin() {
    return result.plan() instanceof Join && result.joins().size() == 1;
  }

  private boolean isFiltered() {
    return !Nodes.all(result.plan(), Filter.class).isEmpty();
  }

  private static GroupSizes sizes(JobResult.Groups groups) {
    return requireNonNull(groups.sizes());
  }

  private static String sides(JoinResult joined) {
    Forecast forecast = joined.plan().forecast();
    return "%s left, %s right".formatted(number(forecast.leftRows()), number(forecast.rightRows()));
  }
}
