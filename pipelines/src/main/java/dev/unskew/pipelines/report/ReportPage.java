package dev.unskew.pipelines.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.transforms.engine.model.RowsPerKey;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** One HTML page that needs no other file, no script and no network. All arguments are text. */
final class ReportPage {
  private static final String PAGE =
      """
      <!DOCTYPE html>
      <html lang="en">
      <head>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>%1$s</title>
      <style>
      %2$s</style>
      </head>
      <body>
      <header><h1>%1$s</h1><p>%3$s</p></header>
      <main>
      %4$s
      </main>
      </body>
      </html>
      """;

  private final String title;
  private final String verdict;
  private final List<Html> sections = new ArrayList<>();

  /** One of the large numbers at the top. */
  record Figure(String label, String value) {}

  /**
   * A key's line in a table: its fields, the key first, and its bar, which is full at 1 or at the
   * largest size if that is more.
   */
  record KeyRow(List<String> fields, double size) {}

  /** A line in the rank plot. */
  record Series(String name, RowsPerKey sizes) {}

  ReportPage(String title, String verdict) {
    this.title = title;
    this.verdict = verdict;
  }

  /** Begins a part of the page, such as one of a job's joins. */
  void addPart(String heading, String text) {
    sections.add(Html.of("<header class=\"wide\"><h1>%s</h1><p>%s</p></header>", heading, text));
  }

  /** Lines whose alignment matters. */
  void addLines(String heading, List<String> lines) {
    add("wide", heading, Html.of("<pre>%s</pre>", String.join("\n", lines)), "");
  }

  void addFigures(List<Figure> figures, String note) {
    List<Html> items =
        figures.stream()
            .map(item -> Html.of("<div><dt>%s</dt><dd>%s</dd></div>", item.label(), item.value()))
            .toList();
    sections.add(
        Html.of("<section class=\"wide\"><dl>%s</dl>%s</section>", Html.all(items), note(note)));
  }

  void addKeys(String heading, List<String> columns, List<KeyRow> rows, String note) {
    double largest = rows.stream().mapToDouble(KeyRow::size).reduce(1, Math::max);
    List<Html> lines = new ArrayList<>();
    lines.add(Html.of("<tr>%s<th></th></tr>", fields("<th>%s</th>", columns)));
    for (KeyRow row : rows) {
      lines.add(
          Html.of(
              "<tr>%s<td class=\"bar first\"><div style=\"width:%.1f%%\"></div></td></tr>",
              fields("<td><bdi>%s</bdi></td>", row.fields()), 100 * row.size() / largest));
    }
    Html table = Html.of("<table>%s</table>", Html.all(lines));
    add("half", heading, rows.isEmpty() ? Html.of("<p>None.</p>") : table, note);
  }

  /** Takes one series or two. */
  void addRankPlot(List<Series> series, String note) {
    add("half", "Rows per key, by rank", RankPlot.of(series), note);
  }

  void addLoads(LoadForecast loads, String note) {
    add(
        "wide",
        "Predicted load on each of " + LoadForecast.WORKERS + " workers",
        LoadCharts.of(loads.withoutPlan(), loads.withPlan(), "the plan"),
        "A prediction of the rows that each worker reads and writes, if work is placed by hash."
            + " The dashed line is an even share. "
            + note
            + (loads.isTooSmallToSpread()
                ? " This job is so small that the plan leaves workers idle rather than split it."
                : ""));
  }

  /** The loads are in even shares. */
  void addSliceLoads(double[] without, double[] with) {
    add(
        "wide",
        "Predicted load of the sort on each of " + LoadForecast.WORKERS + " workers",
        LoadCharts.of(without, with, "slices"),
        "Without slices, one worker sorts all rows of a key. The dashed line is an even share.");
  }

  String render() {
    return Html.of(PAGE, title, styles(), verdict, Html.all(sections)).toString();
  }

  private void add(String width, String heading, Html content, String note) {
    sections.add(
        Html.of(
            "<section class=\"%s\"><h2>%s</h2>%s%s</section>",
            width, heading, content, note(note)));
  }

  private static Html fields(String format, List<String> texts) {
    return Html.all(texts.stream().map(text -> Html.of(format, text)).toList());
  }

  private static Html note(String text) {
    return text.isEmpty() ? Html.of("") : Html.of("<p class=\"note\">%s</p>", text);
  }

  private static Html styles() {
    try (InputStream in = ReportPage.class.getResourceAsStream("page.css")) {
      return Html.trusted(new String(Objects.requireNonNull(in).readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
