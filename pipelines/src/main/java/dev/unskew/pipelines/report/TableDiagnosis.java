package dev.unskew.pipelines.report;

import static dev.unskew.pipelines.report.Figures.decimal;
import static dev.unskew.pipelines.report.Figures.percent;
import static dev.unskew.tables.base.Wording.count;
import static dev.unskew.tables.base.Wording.number;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.unskew.pipelines.diagnose.TableSubject;
import dev.unskew.pipelines.report.ReportPage.Figure;
import dev.unskew.pipelines.report.ReportPage.KeyRow;
import dev.unskew.pipelines.report.ReportPage.Series;
import dev.unskew.pipelines.run.TextTable;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.Census;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.RowsPerKey;
import dev.unskew.transforms.engine.model.Size;
import dev.unskew.transforms.engine.model.TableStatistics;
import dev.unskew.transforms.engine.order.SliceForecast;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How one table's rows are spread over its keys. */
final class TableDiagnosis implements Diagnosis {

  private static final int BAR_WIDTH = 30;
  private static final String BAR =
      Charset.defaultCharset().newEncoder().canEncode('█') ? "█" : "#";

  private final TableSubject table;
  private final Census census;
  private final RowsPerKey sizes;
  private final List<Census.Entry> top;

  TableDiagnosis(TableSubject table, Census census) {
    this.table = table;
    this.census = census;
    this.sizes = census.sizes();
    this.top = census.top().stream().limit(table.top()).toList();
  }

  @Override
  public List<String> lines() {
    List<String> lines = statistics();
    if (sizes.rows() == 0) {
      return lines;
    }
    lines.add(
        "Severity: %s. Skew factor (max / mean): %s. Recommended salt factor: %s."
            .formatted(
                sizes.severity(),
                decimal(sizes.skewFactor()),
                number(sizes.recommendedSaltFactor())));
    lines.add(sizes.advice());
    if (!slices().forecast().hotKeys().isEmpty()) {
      lines.add("For a window function, a percentile or an as-of join by this key:");
      slices().lines().forEach(line -> lines.add("  " + line));
    }
    return lines;
  }

  @Override
  public ObjectNode toJson() {
    ObjectNode json = addTo(ReportFile.newJson());
    slices().addTo(json.putObject("sort"), table.keys()::toJson);
    return json;
  }

  @Override
  public String toHtml() {
    ReportPage page = new ReportPage(title(), sizes.advice());
    page.addFigures(
        List.of(
            new Figure("Rows", number(sizes.rows())),
            new Figure("Keys", number(sizes.keys())),
            new Figure("Rows with a null key", number(census.nullKeyRows())),
            new Figure("Skew factor (max / mean)", decimal(sizes.skewFactor())),
            new Figure("Severity", sizes.severity()),
            new Figure("Recommended salt factor", number(sizes.recommendedSaltFactor()))),
        spread());
    addTopKeysTo(page, "Top keys", "Exact counts.");
    page.addRankPlot(List.of(new Series("rows", sizes)), "Exact, for every key.");
    page.addLoads(
        loads(), "The plan is the one that would salt this table as the left side of a join.");
    if (!slices().forecast().hotKeys().isEmpty()) {
      slices()
          .addTo(
              page,
              "For a window function, a percentile or an as-of join. A query's slices depend on its columns.");
    }
    return page.render();
  }

  /** For one side of a join, which has a verdict of its own. */
  List<String> linesAsSide() {
    List<String> lines = statistics();
    if (sizes.rows() > 0) {
      lines.add("Skew factor (max / mean): " + decimal(sizes.skewFactor()) + ". " + limit());
    }
    return lines;
  }

  /** What the top key does to a plain job, with no word on how much that matters. */
  String limit() {
    return sizes.rows() == 0
        ? sizes.advice()
        : "From %s workers on, the top key limits a job that sends each key to one worker."
            .formatted(number(sizes.limitsFromWorkers()));
  }

  RowsPerKey sizes() {
    return sizes;
  }

  ObjectNode addTo(ObjectNode json) {
    boolean empty = sizes.rows() == 0;
    json.put("rows", sizes.rows())
        .put("keys", sizes.keys())
        .put("nullKeyRows", census.nullKeyRows())
        .put("min", empty ? null : sizes.min())
        .put("max", empty ? null : sizes.max())
        .put("mean", defined(sizes.mean()))
        .put("stddev", defined(sizes.stddev()))
        .put("median", defined(sizes.quantile(0.5)))
        .put("p95", defined(sizes.quantile(0.95)))
        .put("p99", defined(sizes.quantile(0.99)))
        .put("skewFactor", defined(sizes.skewFactor()));
    ArrayNode listed = json.putArray("top");
    for (Census.Entry entry : top) {
      listed
          .addObject()
          .<ObjectNode>set("key", table.keys().toJson(entry.key().bytes()))
          .put("rows", entry.rows());
    }
    return json.put("severity", sizes.severity())
        .put("recommendedSaltFactor", sizes.recommendedSaltFactor())
        .put("limitsFromWorkers", empty ? null : sizes.limitsFromWorkers())
        .put("advice", sizes.advice());
  }

  void addTopKeysTo(ReportPage page, String heading, String note) {
    List<KeyRow> rows = new ArrayList<>();
    for (Census.Entry entry : top) {
      String key = table.keys().describe(entry.key().bytes());
      List<String> fields = List.of(key, number(entry.rows()), percent(entry.rows(), sizes.rows()));
      rows.add(new KeyRow(fields, barOf(entry)));
    }
    page.addKeys(heading, List.of("Key", "Rows", "Share"), rows, note);
  }

  String spread() {
    return sizes.rows() == 0
        ? ""
        : "Rows per key: min %s, median %s, p95 %s, p99 %s, max %s; mean %s, stddev %s."
            .formatted(
                number(sizes.min()),
                decimal(sizes.quantile(0.5)),
                decimal(sizes.quantile(0.95)),
                decimal(sizes.quantile(0.99)),
                number(sizes.max()),
                decimal(sizes.mean()),
                decimal(sizes.stddev()));
  }

  private List<String> statistics() {
    List<String> lines = new ArrayList<>();
    lines.add(
        "%s: %s, %s, %s with a null key."
            .formatted(
                title(),
                count(sizes.rows(), "row"),
                count(sizes.keys(), "key"),
                count(census.nullKeyRows(), "row")));
    if (sizes.rows() == 0) {
      return lines;
    }
    lines.add(spread());
    if (!top.isEmpty()) {
      lines.add("");
      lines.addAll(chart());
      lines.add("");
    }
    return lines;
  }

  private String title() {
    return table.name() + " by " + String.join(", ", table.keys().names());
  }

  /** The key comes last, because its width on a screen is not known. */
  private List<String> chart() {
    List<List<String>> rows = new ArrayList<>(List.of(List.of("rows", "share", "", "key")));
    for (Census.Entry entry : top) {
      int length = (int) Math.round(BAR_WIDTH * barOf(entry));
      rows.add(
          List.of(
              number(entry.rows()),
              percent(entry.rows(), sizes.rows()),
              length == 0 ? "|" : BAR.repeat(length),
              table.keys().describe(entry.key().bytes())));
    }
    return TextTable.lines(rows);
  }

  /** A full bar is the top key, or 1% of the rows if that is more, so an even table looks even. */
  private double barOf(Census.Entry entry) {
    return entry.rows() / Math.max((double) sizes.max(), sizes.rows() / 100.0);
  }

  private SliceReport slices() {
    return new SliceReport(
        SliceForecast.ofCounts(sizes.rows(), table.sizeBytes(), census.top()),
        table.keys()::describe);
  }

  private LoadForecast loads() {
    long rowBytes = table.sizeBytes() / Math.max(1, sizes.rows());
    Map<Key, Size> largest = new HashMap<>();
    census
        .top()
        .forEach(key -> largest.put(key.key(), new Size(key.rows(), key.rows() * rowBytes)));
    TableStatistics left =
        new TableStatistics(new Size(sizes.rows(), table.sizeBytes()), Size.ZERO, largest, 0);
    PlanSettings salting = PlanSettings.defaults(JoinType.LEFT).withBroadcastThreshold(0);
    return new LoadForecast(
        BlockJoin.plan(left, TableStatistics.EMPTY, LoadForecast.plainJoin(JoinType.LEFT)),
        BlockJoin.plan(left, TableStatistics.EMPTY, salting));
  }

  private static @Nullable Double defined(double value) {
    return Double.isNaN(value) ? null : value;
  }
}
