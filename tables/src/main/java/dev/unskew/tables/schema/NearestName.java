package dev.unskew.tables.schema;

import dev.unskew.tables.values.FieldText;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** Guesses what was meant by a name that is not known. */
public final class NearestName {
  /** Signs of an expression. A hyphen is common in names, so it counts only between spaces. */
  private static final Pattern OPERATOR = Pattern.compile("[()*/+<>=|]|\\s-\\s|(?i)^\\s*case\\s");

  private static final Pattern BETWEEN_WORDS = Pattern.compile("[^\\p{L}\\p{N}]+");

  private NearestName() {}

  /** The known name closest to the typed one, if it is within this edit distance. */
  public static Optional<String> within(int edits, String typed, Collection<String> known) {
    return known.stream()
        .filter(name -> Math.abs(name.length() - typed.length()) <= edits)
        .filter(name -> distance(typed, name) <= edits)
        .min(Comparator.comparingInt(name -> distance(typed, name)));
  }

  /** A sentence that suggests the closest known name, with a space in front; or nothing. */
  public static String didYouMean(String typed, Collection<String> known) {
    return within(Math.max(1, typed.length() / 3), typed, known)
        .map(name -> " Did you mean '" + FieldText.shorten(name) + "'?")
        .orElse("");
  }

  /** Whether a missing column looks like a typo or an expression, and not like a misread header. */
  public static boolean isMistyped(String typed, List<String> columns) {
    return misspelt(typed, columns).isPresent() || OPERATOR.matcher(typed).find();
  }

  /** For a missing column: a sentence with a space in front, or nothing. */
  static String hint(String typed, List<String> columns) {
    Optional<String> nearest = misspelt(typed, columns).or(() -> sharingWords(typed, columns));
    boolean expression =
        OPERATOR.matcher(typed).find()
            && nearest.filter(name -> OPERATOR.matcher(name).find()).isEmpty();
    return (expression ? " This flag takes no expression here." : "")
        + nearest.map(name -> " Did you mean '" + FieldText.shorten(name) + "'?").orElse("");
  }

  private static Optional<String> misspelt(String typed, List<String> columns) {
    return within(Math.min(typed.length() - 1, Math.max(1, typed.length() / 3)), typed, columns);
  }

  /** Finds {@code customer_id} for {@code customer}, and {@code name} for {@code upper(name)}. */
  private static Optional<String> sharingWords(String typed, List<String> columns) {
    String words = words(typed);
    return columns.stream()
        .filter(name -> !words.isBlank() && !words(name).isBlank())
        .filter(name -> words.contains(words(name)) || words(name).contains(words))
        .min(Comparator.comparingInt(name -> Math.abs(name.length() - typed.length())));
  }

  /** In lower case, with one space before and after each word. */
  private static String words(String name) {
    return BETWEEN_WORDS.matcher(" " + name.toLowerCase(Locale.ROOT) + " ").replaceAll(" ");
  }

  /** The edit distance, ignoring case. Swapping two neighbours is one edit. */
  private static int distance(String typed, String name) {
    String from = typed.toLowerCase(Locale.ROOT);
    String to = name.toLowerCase(Locale.ROOT);
    int[][] edits = new int[from.length() + 1][to.length() + 1];
    for (int row = 0; row <= from.length(); row++) {
      for (int column = 0; column <= to.length(); column++) {
        if (row == 0 || column == 0) {
          edits[row][column] = row + column;
          continue;
        }
        int change = from.charAt(row - 1) == to.charAt(column - 1) ? 0 : 1;
        int fewest =
            Math.min(
                edits[row - 1][column - 1] + change,
                Math.min(edits[row - 1][column], edits[row][column - 1]) + 1);
        boolean swapped =
            row > 1
                && column > 1
                && from.charAt(row - 1) == to.charAt(column - 2)
                && from.charAt(row - 2) == to.charAt(column - 1);
        edits[row][column] = swapped ? Math.min(fewest, edits[row - 2][column - 2] + 1) : fewest;
      }
    }
    return edits[from.length()][to.length()];
  }
}
