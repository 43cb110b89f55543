package dev.unskew.pipelines.report;

import static dev.unskew.pipelines.report.RankPlot.label;
import static dev.unskew.pipelines.report.RankPlot.line;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Two bar charts on one scale, with a bar for each worker, busiest first. */
final class LoadCharts {
  private static final int LEFT = 30;
  private static final int RIGHT = 500;
  private static final int TOP = 12;
  private static final int BOTTOM = 132;

  private LoadCharts() {}

  /**
   * The loads are in even shares. {@code remedy} is what makes the difference, such as "the plan".
   */
  static Html of(double[] without, double[] with, String remedy) {
    long top = 2 * (long) Math.ceil(Math.max(busiest(without), busiest(with)) / 2 + 0.001);
    return Html.of(
        "<div class=\"pair\">%s%s</div>",
        chart("Without " + remedy, "first", without, top),
        chart("With " + remedy, "second", with, top));
  }

  private static Html chart(String name, String color, double[] loads, long top) {
    double unit = (double) (BOTTOM - TOP) / top;
    List<Html> shapes = new ArrayList<>();
    for (long shares : List.of(0L, top / 2, top)) {
      double y = BOTTOM - shares * unit;
      shapes.add(line("grid", LEFT, y, RIGHT, y));
      shapes.add(label(LEFT - 5, y + 4, "end", shares + "×"));
    }
    double[] sorted = Arrays.stream(loads).sorted().toArray();
    double step = (double) (RIGHT - LEFT) / sorted.length;
    for (int place = 0; place < sorted.length; place++) {
      double height = sorted[sorted.length - 1 - place] * unit;
      shapes.add(
          Html.of(
              "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>",
              LEFT + place * step + 1, BOTTOM - height, step - 2, height));
    }
    shapes.add(line("even", LEFT, BOTTOM - unit, RIGHT, BOTTOM - unit));
    return Html.of(
        "<figure><figcaption><b class=\"%1$s\">%2$s:</b> the busiest has %3$.1f times an even share"
            + "</figcaption><svg class=\"%1$s\" viewBox=\"0 0 500 138\" role=\"img\""
            + " aria-label=\"%2$s\">%4$s</svg></figure>",
        color, name, busiest(loads), Html.all(shapes));
  }

  static double busiest(double[] loads) {
    return Arrays.stream(loads).max().orElseThrow();
  }
}
