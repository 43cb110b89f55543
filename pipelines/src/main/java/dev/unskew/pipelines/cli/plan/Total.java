package dev.unskew.pipelines.cli.plan;

import static java.util.stream.Collectors.joining;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.folds.FoldFunction;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One item of {@code --agg}.
 *
 * @param column null to count rows. Until {@link #over} has seen it, it may be an expression, and
 *     end in {@code as name}.
 * @param name the result's name, if the user gave one
 */
public record Total(FoldFunction function, @Nullable String column, @Nullable String name) {
  public static final Total ROWS = new Total(FoldFunction.COUNT, null, null);

  private static final Pattern NAMED_COUNT = Pattern.compile("(?is)\\s*count\\s+as\\s+(.+)");
  private static final Pattern START =
      Pattern.compile("(?is)\\s*([a-z]+\\s*:(?!:).*|count\\s*(\\sas\\s.*)?)");

  /** Reads a list that was cut at every comma, even at those inside an expression. */
  public static List<Total> list(List<String> pieces) {
    List<String> items = new ArrayList<>();
    for (String piece : pieces) {
      boolean continues =
          !items.isEmpty()
              && Pick.isOpen(items.get(items.size() - 1))
              && !START.matcher(piece).matches();
      items.add(continues ? items.remove(items.size() - 1) + "," + piece : piece);
    }
    return items.stream().map(Total::parse).toList();
  }

  /** Reads {@code sum:amount}, or a bare {@code count}. */
  public static Total parse(String text) {
    Matcher namedCount = NAMED_COUNT.matcher(text);
    if (namedCount.matches()) {
      return new Total(
          FoldFunction.COUNT,
          null,
          Pick.of("count as " + namedCount.group(1), name -> true, true).name());
    }
    String[] parts = text.split(":", 2);
    for (FoldFunction function : FoldFunction.values()) {
      if (!function.name().equalsIgnoreCase(parts[0].strip())) {
        continue;
      }
      if (parts.length == 2 && !parts[1].isEmpty()) {
        return new Total(function, parts[1], null);
      }
      if (parts.length == 1 && function == FoldFunction.COUNT) {
        return ROWS;
      }
      throw new BadInputException(
          "--agg=%s needs a column, as in %s:amount.".formatted(text, function));
    }
    String functions = Stream.of(FoldFunction.values()).map(String::valueOf).collect(joining(", "));
    throw new BadInputException(
        "--agg takes one of %s, as in sum:amount, not '%s'.".formatted(functions, text));
  }

  /** The same total, of the column that {@code columns} gives for its value. */
  public Total over(Predicate<String> isColumn, Function<Pick, String> columns) {
    Pick pick = column == null ? null : Pick.of(column, isColumn, false);
    return pick == null
        ? this
        : new Total(
            function,
            columns.apply(new Pick(pick.column(), null)),
            pick.name() != null ? pick.name() : name);
  }

  /** For example {@code sum_amount}. */
  public String resultName() {
    return name != null ? name : column == null ? function.toString() : function + "_" + column;
  }

  @Override
  public String toString() {
    return function + (column == null ? "" : ":" + column) + (name == null ? "" : " as " + name);
  }
}
