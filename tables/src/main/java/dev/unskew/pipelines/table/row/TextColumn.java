package dev.unskew.pipelines.table.row;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.row.NumberReader.DecimalMark;
import dev.unskew.pipelines.table.row.ValueReader.Meaning;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out from a text column's first values how it spells them, and says what it guessed. */
public final class TextColumn {
  private static final int FIRST_ROWS = 20_000;

  /** How far to look while the first rows leave a doubt, as in a table that is sorted by date. */
  private static final int MOST_ROWS = 1_000_000;

  /**
   * Shares of a column's distinct values. Below the first, titles and codes only look like values.
   */
  private static final double SOME = 0.1;

  private static final double MOST = 0.5;

  private static final double NEARLY_ALL = 0.9;

  /**
   * Such as 5 kg, 1.10.2, RM9.50, Jan 31 and Q1 2024, but not hashes or 2024-01, which sort as
   * text.
   */
  private static final Pattern LIKE_A_VALUE =
      Pattern.compile(
          "(?s)(?!\\d{4}[-/ ]?[QW]?\\d\\d?$|[-\\p{XDigit}]{12,}$)"
              + "(\\P{L}{0,2}\\d.*|\\p{L}{1,9}\\d?([., /]+\\d.*|-\\d{2}(\\d{2})?|\\d+[.,]\\d+)|.*\\d:\\d\\d.*)");

  /** Such as 12.2023 and 31012024. */
  private static final Pattern DATE_AS_NUMBER =
      Pattern.compile("((0[1-9]|1[0-2])\\.|[0-3]\\d[0-3]\\d)(19|20)\\d\\d");

  private static final List<Pattern> SORTING_TIMES =
      Stream.of("T", " ")
          .map(
              mark ->
                  Pattern.compile(
                      "\\d{4}-\\d\\d-\\d\\d(" + mark + "\\d\\d:[\\d:.]+Z?)?|\\d\\d:[\\d:.]+"))
          .toList();

  private static final List<String> NULL_WORDS =
      List.of("NULL", "null", "NA", "N/A", "#N/A", "NaN", "nan", "<NA>");

  /** A column's values. */
  public interface Sample {
    /** Distinct values of the first rows, in order, and none that is blank. */
    List<String> first(int rows);

    /** Whether the column's file is of a kind that is usual where the comma is the decimal mark. */
    default boolean favoursComma() {
      return false;
    }

    /** Whether only some of its files are of that kind, so that no one mark holds for all. */
    default boolean mixesMarks() {
      return false;
    }
  }

  private final Column column;
  private final Sample sample;
  private final ValueOptions options;
  private final Consumer<String> say;

  public TextColumn(Column column, Sample sample, ValueOptions options, Consumer<String> say) {
    this.column = column;
    this.sample = sample;
    this.options = options;
    this.say = say;
  }

  /** For records that are yet to come. */
  public static TextColumn unseen(Column column) {
    return new TextColumn(column, rows -> List.of(), ValueOptions.DEFAULTS, line -> {});
  }

  /** The same values as a later step has them, which may have renamed or widened the column. */
  public TextColumn carriedAs(Column carried) {
    return new TextColumn(carried, sample, options, say);
  }

  /** A column whose values come from this one and from another. */
  public TextColumn mergedWith(TextColumn other) {
    Sample both =
        new Sample() {
          @Override
          public List<String> first(int rows) {
            return Stream.of(sample, other.sample)
                .flatMap(each -> each.first(rows).stream())
                .distinct()
                .toList();
          }

          @Override
          public boolean favoursComma() {
            return sample.favoursComma() || other.sample.favoursComma();
          }

          @Override
          public boolean mixesMarks() {
            return sample.mixesMarks() || other.sample.mixesMarks();
          }
        };
    return new TextColumn(column, both, options, say);
  }

  /** For a sum or a mean: numbers, or booleans as 1 and 0. */
  public ValueReader forSums() {
    List<String> values = values();
    boolean booleans =
        values.stream().noneMatch(Amount::isAmount)
            && values.stream().anyMatch(text -> Truths.parse(text) != null);
    if (booleans) {
      guess("as booleans, counting true as 1");
    }
    return reader(booleans ? Meaning.BOOLEAN : Meaning.NUMBER);
  }

  /** For a minimum or a maximum. */
  public ValueReader forOrder() {
    if (isDeclaredText()) {
      return reader(Meaning.TEXT);
    }
    List<String> values = values();
    Meaning meaning = meaningOf(values);
    if (meaning == Meaning.TEXT) {
      boolean likeValues =
          share(values, LIKE_A_VALUE.asMatchPredicate()) >= NEARLY_ALL
              || share(values, text -> Amount.isAmount(text) || SpelledTime.parse(text) != null)
                  >= SOME;
      say.accept(
          likeValues
              ? "warning: Comparing '%s' as text, in which 10 comes before 9, since its values are no numbers or dates of one known kind. Write them as numbers or ISO dates, or confirm with --textColumns=%1$s."
                  .formatted(column.name())
              : "Comparing '%s' as text, since its first rows hold no number or date."
                  .formatted(column.name()));
      warnOfNullWords();
    } else if (meaning != Meaning.NUMBER) {
      String kind =
          meaning == Meaning.DATE ? "dates" : meaning == Meaning.CLOCK ? "times" : "booleans";
      say.accept("Comparing '%s' as %s (--textColumns).".formatted(column.name(), kind));
    }
    if (share(values, DATE_AS_NUMBER.asMatchPredicate()) == 1) {
      say.accept(
          "warning: Comparing '%s' as numbers, though '%s' may be a date. If it is, put the year first."
              .formatted(column.name(), values.get(0)));
    }
    if (meaning == Meaning.CLOCK
        && values.stream().map(text -> text.matches(".*:.*:.*")).distinct().count() > 1) {
      say.accept(
          "warning: In '%s', a time of two parts is hours and minutes. If it is minutes and seconds, write all three."
              .formatted(column.name()));
    }
    return reader(meaning);
  }

  /** For text that must be values of a type. */
  public ValueReader as(ColumnType type) {
    return reader(
        switch (type.kind()) {
          case INTEGER, DECIMAL, FLOAT -> Meaning.NUMBER;
          case BOOLEAN -> Meaning.BOOLEAN;
          case DATE, TIMESTAMP, INSTANT -> Meaning.DATE;
          case TIME -> Meaning.CLOCK;
          default -> Meaning.TEXT;
        });
  }

  /** For a key that meets one of another type. */
  public ValueReader asKey(ColumnType type) {
    boolean bare =
        type.isNumber()
            && options.currency() == null
            && share(values(), text -> !NumberText.isNumber(text) && Amount.isAmount(text)) < MOST;
    ValueReader reader =
        bare
            ? new ValueReader(
                Meaning.NUMBER, new NumberReader(column, decimalMark(null), null), null)
            : as(type);
    List<String> misfits =
        values().stream()
            .filter(
                text -> !NULL_WORDS.contains(text) && !reader.parse(text, type, new ByteSink(16)))
            .toList();
    if (!misfits.isEmpty() && misfits.size() >= SOME * values().size()) {
      say.accept(
          "warning: The key '%s' holds text such as '%s', which is no value of the other table's type, %s, and so matches nothing. Write it as that table does."
              .formatted(column.name(), FieldText.shorten(misfits.get(0)), type));
    }
    return reader;
  }

  /** For a column that is grouped, matched or counted, where null differs from any text. */
  public void warnOfNullWords() {
    List<String> values = sample.first(FIRST_ROWS);
    // Among codes of two letters, NA is Namibia or North America.
    boolean codes =
        share(values, text -> text.matches("[A-Z]{2}")) >= NEARLY_ALL && values.size() > 1;
    NULL_WORDS.stream()
        .filter(word -> values.contains(word) && !(codes && word.equals("NA")))
        .findFirst()
        .ifPresent(
            word ->
                say.accept(
                    "warning: The column '%s' holds '%s', which is read as text. If it stands for no value, use --nullValues='%2$s'."
                        .formatted(column.name(), word)));
  }

  /**
   * For a column that a condition orders as text, which goes wrong if it spells numbers or dates.
   *
   * @param literal what it is compared with; null for another column of text
   */
  public void warnOfTextOrder(@Nullable String literal) {
    ColumnType type = spelledType();
    if (misordersAsText(type, Stream.ofNullable(literal))) {
      String spelling =
          type.isNumber()
              ? "a number without quotes"
              : type.isTimestamp()
                  ? "DATE '2025-06-01' or TIMESTAMP '2025-06-01 12:00:00'"
                  : "TIME '09:30:00'";
      say.accept(
          "warning: --where compares '%s' as text, in which 10 comes before 9, though it holds values such as '%s'. To compare by value, %s; or confirm with --textColumns=%1$s."
              .formatted(
                  column.name(),
                  FieldText.shorten(values().get(0)),
                  literal == null
                      ? "the other column must hold such values too"
                      : "write " + spelling));
    }
  }

  /**
   * The type in which a condition orders this column against another: text, unless both spell it.
   */
  public ColumnType typeAgainst(TextColumn other) {
    ColumnType type = spelledType();
    boolean byValue =
        type.equals(other.spelledType()) && misordersAsText(type, other.values().stream());
    if (byValue) {
      say.accept(
          "Comparing '%s' with '%s' by value (--textColumns)."
              .formatted(column.name(), other.column.name()));
    }
    return byValue ? type : ColumnType.TEXT;
  }

  private boolean misordersAsText(ColumnType type, Stream<String> others) {
    return type.isNumber()
        || (!type.isTextual() && !sortAsText(Stream.concat(values().stream(), others).toList()));
  }

  private ColumnType spelledType() {
    List<String> values = isDeclaredText() ? List.of() : values();
    return switch (meaningOf(values)) {
      case NUMBER ->
          share(values, Amount::isAmount) < MOST
              ? ColumnType.TEXT
              : ColumnType.decimal(ColumnType.PORTABLE_DECIMAL_DIGITS, 0);
      case DATE -> ColumnType.INSTANT;
      case CLOCK -> ColumnType.TIME;
      case TEXT, BOOLEAN -> ColumnType.TEXT;
    };
  }

  /** Whether the dates or times among these are ISO 8601, with one separator and no offset. */
  private static boolean sortAsText(List<String> texts) {
    List<String> times =
        texts.stream()
            .filter(text -> SpelledTime.parse(text) != null || SpelledTime.parseClock(text) != null)
            .toList();
    return SORTING_TIMES.stream()
        .anyMatch(form -> times.stream().allMatch(form.asMatchPredicate()));
  }

  private boolean isDeclaredText() {
    return options.textColumns().stream()
        .anyMatch(name -> name.strip().equalsIgnoreCase(column.name().strip()));
  }

  private static Meaning meaningOf(List<String> values) {
    double amounts = share(values, Amount::isAmount);
    if (share(values, text -> SpelledTime.parse(text) != null) >= Math.max(MOST, amounts)) {
      return Meaning.DATE;
    }
    if (share(values, text -> SpelledTime.parseClock(text) != null) >= Math.max(MOST, amounts)) {
      return Meaning.CLOCK;
    }
    if (values.stream().anyMatch(Truths::isWord)
        && share(values, text -> Truths.parse(text) != null) == 1) {
      return Meaning.BOOLEAN;
    }
    return values.isEmpty() || values.stream().anyMatch(NumberText::isNumber) || amounts >= MOST
        ? Meaning.NUMBER
        : Meaning.TEXT;
  }

  private ValueReader reader(Meaning meaning) {
    String unit = meaning == Meaning.NUMBER ? unit() : null;
    DecimalMark mark = meaning == Meaning.NUMBER ? decimalMark(unit) : DecimalMark.POINT_ASSUMED;
    return new ValueReader(
        meaning,
        new NumberReader(column, mark, unit),
        meaning == Meaning.DATE ? dateOrder() : null);
  }

  private @Nullable String unit() {
    if (options.currency() != null && values().stream().noneMatch(text -> text.contains("%"))) {
      return Amount.unitOf(options.currency());
    }
    List<String> units =
        values().stream()
            .map(Amount::parse)
            .filter(Objects::nonNull)
            .map(Amount::unit)
            .filter(Objects::nonNull)
            .distinct()
            .toList();
    if (units.size() > 1) {
      throw new BadInputException(
          "The column '%s' mixes currencies or units: %s and %s. Convert them to one, or keep one with --currency and --rejects. To compare it as text, use --textColumns."
              .formatted(column.name(), units.get(0), units.get(1)));
    }
    if (units.isEmpty()) {
      return null;
    }
    guess(
        units.get(0).equals("%")
            ? "in percent, so that 12% is 12"
            : "as amounts of " + units.get(0) + " (--currency)");
    return units.get(0);
  }

  /** The mark of the first value that has only one reading. */
  private DecimalMark decimalMark(@Nullable String unit) {
    if (options.decimalMark() != null) {
      return options.decimalMark();
    }
    if (sample.mixesMarks()) {
      return DecimalMark.UNKNOWN;
    }
    for (String text : values()) {
      boolean point = Amount.parse(text, '.') != null;
      if (point != (Amount.parse(text, ',') != null)) {
        if (!point) {
          guess("with a decimal comma (--decimalMark)");
        }
        return point ? DecimalMark.POINT : DecimalMark.COMMA;
      }
    }
    if (unit == null || unit.equals("%")) {
      return sample.favoursComma() ? DecimalMark.UNKNOWN : DecimalMark.POINT_ASSUMED;
    }
    // Money seldom has three decimals: €1.200 is in doubt, and $1,200 is not.
    if (!sample.favoursComma()
        && List.of("$", "£", "USD").contains(unit)
        && values().stream().anyMatch(text -> text.contains(","))) {
      guess("with commas between thousands (--decimalMark)");
      return DecimalMark.POINT;
    }
    return DecimalMark.UNKNOWN;
  }

  /** The order of the first date that has only one reading. */
  private @Nullable DateOrder dateOrder() {
    List<SpelledTime> dates = dates(values());
    if (dates.stream().anyMatch(date -> !date.hasCentury())) {
      say.accept(
          "warning: The column '%s' has years of two digits, which are read as the last part of a date, and as 1969 to 2068. If that is wrong, write them in full."
              .formatted(column.name()));
    }
    if (options.dateOrder() != null || dates.stream().noneMatch(SpelledTime::isNumeric)) {
      return options.dateOrder();
    }
    if (dates.stream().allMatch(date -> date.order() == null)) {
      dates = dates(sample.first(MOST_ROWS));
    }
    List<DateOrder> orders =
        dates.stream().map(SpelledTime::order).filter(Objects::nonNull).distinct().toList();
    if (orders.size() == 1) {
      guess(
          (orders.get(0) == DateOrder.DAY_FIRST ? "with the day" : "with the month")
              + " first (--dateOrder)");
      return orders.get(0);
    }
    Optional<SpelledTime> doubt = dates.stream().filter(SpelledTime::isAmbiguous).findFirst();
    if (doubt.isPresent()) {
      throw new BadInputException(
          "The column '%s' holds dates that could be %s or %s, and %s. Set --dateOrder=dayFirst or --dateOrder=monthFirst."
              .formatted(
                  column.name(),
                  doubt.get().resolve(DateOrder.DAY_FIRST).toLocalDate(),
                  doubt.get().resolve(DateOrder.MONTH_FIRST).toLocalDate(),
                  orders.isEmpty()
                      ? "none shows whether the day or the month is first"
                      : "others have either order"));
    }
    return null;
  }

  private List<String> values() {
    List<String> values = sample.first(FIRST_ROWS);
    // One value alone may be a filler, such as "free" or 0.
    return values.size() < 2 ? sample.first(MOST_ROWS) : values;
  }

  private void guess(String how) {
    say.accept("Reading '" + column.name() + "' " + how + ".");
  }

  private static List<SpelledTime> dates(List<String> values) {
    return values.stream().map(SpelledTime::parse).filter(Objects::nonNull).toList();
  }

  private static double share(List<String> values, Predicate<String> test) {
    return values.isEmpty() ? 0 : (double) values.stream().filter(test).count() / values.size();
  }
}
