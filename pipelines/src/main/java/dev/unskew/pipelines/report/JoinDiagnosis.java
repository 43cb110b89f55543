package dev.unskew.pipelines.report;

import static dev.unskew.pipelines.report.Figures.count;
import static dev.unskew.pipelines.table.base.Wording.number;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.unskew.pipelines.diagnose.Diagnosed;
import dev.unskew.pipelines.diagnose.Overlap;
import dev.unskew.pipelines.join.JoinResult;
import dev.unskew.pipelines.join.RowJoin;
import dev.unskew.pipelines.report.ReportPage.Figure;
import dev.unskew.pipelines.report.ReportPage.Series;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Two tables, how their keys meet, and the plan that {@code join} would make. */
final class JoinDiagnosis implements Diagnosis {
  private final RowJoin join;
  private final TableDiagnosis left;
  private final TableDiagnosis right;
  private final Overlap overlap;
  private final JoinResult planned;
  private final @Nullable Long filteredRows;

  /** What one table has that matches nothing in the other. */
  private record Unmatched(long keys, long rows) {
    String describe() {
      return count(keys, "key") + " with " + count(rows, "row");
    }
  }

  JoinDiagnosis(Diagnosed found, JoinResult planned) {
    this.join = planned.join();
    this.left = new TableDiagnosis(found.sides().get(0), found.findings().left());
    this.right = new TableDiagnosis(found.sides().get(1), found.findings().right());
    this.overlap = found.findings().overlap();
    this.planned = planned;
    this.filteredRows = found.filteredRows();
  }

  @Override
  public List<String> lines() {
    List<String> lines = new ArrayList<>(left.lines());
    lines.add("");
    lines.addAll(right.lines());
    lines.add("");
    lines.add(
        "Matched: %s, with %s left and %s right rows."
            .formatted(
                count(overlap.matchedKeys(), "key"),
                number(overlap.matchedLeftRows()),
                number(overlap.matchedRightRows())));
    lines.add(unmatched());
    lines.add("Output rows of the " + join.type() + " join: exactly " + outputText() + ".");
    lines.addAll(PlanText.summary(planned));
    return lines;
  }

  @Override
  public ObjectNode toJson() {
    ObjectNode json = left.toJson();
    right.addTo(json.putObject("right"));
    json.putObject("join")
        .put("type", join.type())
        .put("matchedKeys", overlap.matchedKeys())
        .put("matchedLeftRows", overlap.matchedLeftRows())
        .put("matchedRightRows", overlap.matchedRightRows())
        .put("unmatchedLeftKeys", unmatchedLeft().keys())
        .put("unmatchedLeftRows", unmatchedLeft().rows())
        .put("unmatchedRightKeys", unmatchedRight().keys())
        .put("unmatchedRightRows", unmatchedRight().rows())
        .put("outputRows", outputRows());
    return json.set("plan", JoinReport.toJson(planned));
  }

  @Override
  public String toHtml() {
    ReportPage page = new ReportPage(join.title(), PlanText.strategy(planned.plan()));
    page.addFigures(
        List.of(
            new Figure("Left rows", number(left.sizes().rows())),
            new Figure("Right rows", number(right.sizes().rows())),
            new Figure("Output rows", outputText()),
            new Figure("Matched keys", number(overlap.matchedKeys())),
            new Figure("Severity, left", left.sizes().severity()),
            new Figure("Severity, right", right.sizes().severity())),
        "Exact counts. " + unmatched());
    left.addTopKeysTo(page, "Top keys on the left", left.spread() + " " + left.sizes().advice());
    right.addTopKeysTo(
        page, "Top keys on the right", right.spread() + " " + right.sizes().advice());
    page.addRankPlot(
        List.of(new Series("left", left.sizes()), new Series("right", right.sizes())),
        "Exact, for every key.");
    new JoinPage(planned).addPlanTo(page);
    return page.render();
  }

  private String unmatched() {
    return "Unmatched: %s on the left, %s on the right."
        .formatted(unmatchedLeft().describe(), unmatchedRight().describe());
  }

  private Unmatched unmatchedLeft() {
    return new Unmatched(
        left.sizes().keys() - overlap.matchedKeys(),
        left.sizes().rows() - overlap.matchedLeftRows());
  }

  private Unmatched unmatchedRight() {
    return new Unmatched(
        right.sizes().keys() - overlap.matchedKeys(),
        right.sizes().rows() - overlap.matchedRightRows());
  }

  private BigInteger outputRows() {
    return filteredRows != null
        ? BigInteger.valueOf(filteredRows)
        : overlap.outputRows(join.settings().type(), left.sizes().rows(), right.sizes().rows());
  }

  private String outputText() {
    return String.format(Locale.ROOT, "%,d", outputRows());
  }
}
