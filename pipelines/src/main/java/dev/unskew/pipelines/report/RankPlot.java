package dev.unskew.pipelines.report;

import dev.unskew.pipelines.report.ReportPage.Series;
import dev.unskew.transforms.engine.model.RowsPerKey;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Each key's rows against its rank, both on log scales: a power law is a straight line. */
final class RankPlot {
  private static final int LEFT = 44;
  private static final int RIGHT = 486;
  private static final int TOP = 22;
  private static final int BOTTOM = 232;
  private static final List<String> COLORS = List.of("first", "second");

  private final int rankDecades;
  private final int rowDecades;

  private RankPlot(List<Series> series) {
    rankDecades = decades(series.stream().mapToLong(line -> line.sizes().keys()).max().orElse(0));
    rowDecades = decades(series.stream().mapToLong(line -> line.sizes().max()).max().orElse(0));
  }

  static Html of(List<Series> series) {
    RankPlot plot = new RankPlot(series);
    List<Html> shapes = plot.axes();
    for (int index = 0; index < series.size(); index++) {
      Series line = series.get(index);
      List<Html> marks = plot.curve(line.sizes());
      if (series.size() > 1) {
        int x = RIGHT - 110 + 60 * index;
        marks.add(Html.of("<rect x=\"%d\" y=\"5\" width=\"14\" height=\"3\"/>", x));
        marks.add(label(x + 18, 10, "start", line.name()));
      }
      shapes.add(Html.of("<g class=\"%s\">%s</g>", COLORS.get(index), Html.all(marks)));
    }
    return Html.of(
        "<svg viewBox=\"0 0 500 264\" role=\"img\" aria-label=\"Rows per key by rank\">%s</svg>",
        Html.all(shapes));
  }

  static Html label(double x, double y, String anchor, String text) {
    return Html.of("<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>", x, y, anchor, text);
  }

  static Html line(String style, double fromX, double fromY, double toX, double toY) {
    return Html.of(
        "<line class=\"%s\" x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\"/>",
        style, fromX, fromY, toX, toY);
  }

  private List<Html> axes() {
    List<Html> shapes = new ArrayList<>();
    for (int decade = 0; decade <= rankDecades; decade++) {
      double x = x(Math.pow(10, decade));
      shapes.add(line("grid", x, TOP, x, BOTTOM));
      shapes.add(label(x, BOTTOM + 15, "middle", powerOfTen(decade)));
    }
    for (int decade = 0; decade <= rowDecades; decade++) {
      double y = y(Math.pow(10, decade));
      shapes.add(line("grid", LEFT, y, RIGHT, y));
      shapes.add(label(LEFT - 8, y + 4, "end", powerOfTen(decade)));
    }
    shapes.add(label(LEFT - 8, 10, "end", "rows"));
    shapes.add(label((LEFT + RIGHT) / 2.0, BOTTOM + 29, "middle", "rank of the key"));
    return shapes;
  }

  private List<Html> curve(RowsPerKey sizes) {
    // Points that fall on one pixel are one point, which bounds the page for any number of sizes.
    Set<String> points = new LinkedHashSet<>();
    long rank = 0;
    for (Map.Entry<Long, Long> size : sizes.keysBySize().descendingMap().entrySet()) {
      long y = Math.round(y((double) size.getKey()));
      points.add(Math.round(x(rank + 1.0)) + "," + y);
      rank += size.getValue();
      points.add(Math.round(x((double) rank)) + "," + y);
    }
    List<Html> marks = new ArrayList<>();
    if (rank > 0) {
      marks.add(Html.of("<polyline points=\"%s\"/>", String.join(" ", points)));
      marks.add(Html.of("<circle cx=\"%d\" cy=\"%.1f\" r=\"4\"/>", LEFT, y((double) sizes.max())));
    }
    return marks;
  }

  private double x(double rank) {
    return LEFT + (RIGHT - LEFT) * Math.log10(rank) / rankDecades;
  }

  private double y(double rows) {
    return BOTTOM - (BOTTOM - TOP) * Math.log10(rows) / rowDecades;
  }

  private static int decades(long largest) {
    return (int) Math.ceil(Math.log10((double) Math.max(10, largest)));
  }

  private static String powerOfTen(int exponent) {
    return "1"
        + "0".repeat(exponent % 3)
        + List.of("", "k", "M", "G", "T", "P", "E").get(exponent / 3);
  }
}
