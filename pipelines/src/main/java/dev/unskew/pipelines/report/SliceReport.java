package dev.unskew.pipelines.report;

import static dev.unskew.pipelines.report.LoadCharts.busiest;
import static dev.unskew.tables.base.Wording.count;
import static dev.unskew.tables.base.Wording.number;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.unskew.pipelines.stages.JobResult;
import dev.unskew.tables.keys.KeyText;
import dev.unskew.transforms.engine.order.SliceForecast;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/**
 * How a sort cuts its hot keys into slices, and what that does for the workers' load.
 *
 * @param keyText shows one of the forecast's keys
 */
record SliceReport(SliceForecast forecast, Function<byte[], String> keyText) {
  private static final int HOT_KEYS_SHOWN = 5;
  private static final int HOT_KEYS_ON_PAGE = 20;
  private static final MathContext ESTIMATE_DIGITS = new MathContext(3);

  static SliceReport of(JobResult.Slices slices) {
    return new SliceReport(
        slices.forecast(),
        key -> slices.key().size() == 0 ? "all rows" : KeyText.describe(key, slices.key()));
  }

  List<String> lines() {
    List<String> lines = new ArrayList<>(List.of(overview()));
    for (SliceForecast.HotKey hot : forecast.hotKeys().stream().limit(HOT_KEYS_SHOWN).toList()) {
      lines.add(
          "  %s: about %s (%s), in %s"
              .formatted(
                  keyText.apply(hot.key().bytes()),
                  count(new BigDecimal(hot.rows(), ESTIMATE_DIGITS).longValue(), "row"),
                  Figures.percent(hot.rows(), forecast.rows()),
                  count(hot.slices(), "slice")));
    }
    if (!forecast.hotKeys().isEmpty()) {
      lines.add(
          String.format(
              Locale.ROOT,
              "The busiest of %d workers has %.1f times an even share with slices, and %.1f without.",
              LoadForecast.WORKERS,
              busiest(withSlices()),
              busiest(withoutSlices())));
    }
    return lines;
  }

  String overview() {
    int hotKeys = forecast.hotKeys().size();
    return "%s in %s. Keys that are cut: %s."
        .formatted(
            count(forecast.rows(), "row"),
            count(forecast.sliceRows().size(), "slice"),
            hotKeys == 0 ? "none" : number(hotKeys));
  }

  void addTo(ReportPage page, String note) {
    List<ReportPage.KeyRow> rows = new ArrayList<>();
    for (SliceForecast.HotKey hot : forecast.hotKeys().stream().limit(HOT_KEYS_ON_PAGE).toList()) {
      List<String> fields =
          List.of(keyText.apply(hot.key().bytes()), number(hot.rows()), number(hot.slices()));
      rows.add(new ReportPage.KeyRow(fields, hot.slices()));
    }
    page.addKeys("Slices of the hot keys", List.of("Key", "Rows", "Slices"), rows, note);
    page.addSliceLoads(withoutSlices(), withSlices());
  }

  /** {@code keyJson} gives one of the forecast's keys. */
  ObjectNode addTo(ObjectNode json, Function<byte[], ObjectNode> keyJson) {
    json.put("rows", forecast.rows())
        .put("slices", forecast.sliceRows().size())
        .put("workers", LoadForecast.WORKERS)
        .put("busiestWithSlices", busiest(withSlices()))
        .put("busiestWithoutSlices", busiest(withoutSlices()));
    ArrayNode hotKeys = json.putArray("hotKeys");
    for (SliceForecast.HotKey hot : forecast.hotKeys()) {
      hotKeys
          .addObject()
          .<ObjectNode>set("key", keyJson.apply(hot.key().bytes()))
          .put("rows", hot.rows())
          .put("slices", hot.slices());
    }
    return json;
  }

  private double[] withSlices() {
    return inEvenShares(forecast.loadsWithSlices(LoadForecast.WORKERS));
  }

  private double[] withoutSlices() {
    return inEvenShares(forecast.loadsWithoutSlices(LoadForecast.WORKERS));
  }

  private double[] inEvenShares(double[] loads) {
    return Arrays.stream(loads)
        .map(load -> load * loads.length / Math.max(1, forecast.rows()))
        .toArray();
  }
}
