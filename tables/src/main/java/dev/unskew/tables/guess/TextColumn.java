package dev.unskew.tables.guess;

import static dev.unskew.tables.guess.Looks.MOST;
import static dev.unskew.tables.guess.Looks.NEARLY_ALL;
import static dev.unskew.tables.guess.Looks.share;

import dev.unskew.tables.base.Setting;
import dev.unskew.tables.values.Amount;
import dev.unskew.tables.values.FieldText;
import dev.unskew.tables.values.NumberReader;
import dev.unskew.tables.values.NumberText;
import dev.unskew.tables.values.Remedies;
import dev.unskew.tables.values.Truths;
import dev.unskew.tables.values.ValueOptions;
import dev.unskew.tables.values.ValueReader;
import dev.unskew.tables.values.ValueReader.Meaning;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Guesses from a text column's first values how to parse them as numbers, dates or booleans, and
 * tells the user what it guessed.
 */
public final class TextColumn {
  private static final Pattern LONG_DIGITS = Pattern.compile("\\d{5,}");
  private static final List<String> NULL_WORDS =
      List.of("NULL", "null", "NA", "N/A", "#N/A", "NaN", "nan", "<NA>");

  private final Column column;
  private final Sample sample;
  private final ValueOptions options;
  private final Consumer<String> say;
  private final Notation notation;

  public TextColumn(Column column, Sample sample, ValueOptions options, Consumer<String> say) {
    this.column = column;
    this.sample = sample;
    this.options = options;
    this.say = say;
    this.notation = new Notation(column, sample, options, say);
  }

  /** A column with no sample, such as one of a stream. */
  public static TextColumn unseen(Column column) {
    return new TextColumn(column, Sample.NONE, ValueOptions.DEFAULTS, line -> {});
  }

  /** Text that an expression gives, which is never taken for anything else. */
  public static TextColumn computed(Column column) {
    return new TextColumn(
        column,
        Sample.NONE,
        new ValueOptions(null, null, null, List.of(column.name())),
        line -> {});
  }

  /** This column after a step that may have renamed it or widened its type. */
  public TextColumn carriedAs(Column carried) {
    return new TextColumn(carried, sample, options, say);
  }

  /** A column whose values come from this one and from another. */
  public TextColumn mergedWith(TextColumn other) {
    return new TextColumn(column, sample.mergedWith(other.sample), options, say);
  }

  /**
   * The settings to suggest in the error for a bad value.
   *
   * @param onlyOrdered whether the job takes only a minimum or a maximum, which would work on text
   *     too
   */
  public Remedies remedies(boolean onlyOrdered) {
    Remedies all = sample.remedies();
    return new Remedies(all.nullValues(), all.textColumns() && onlyOrdered);
  }

  /** The reader for a sum or a mean: numbers, or booleans as 1 and 0. */
  public ValueReader forSums() {
    List<String> values = sample.values();
    boolean booleans =
        values.stream().noneMatch(Amount::isAmount)
            && values.stream().anyMatch(text -> Truths.parse(text) != null);
    if (booleans) {
      notation.guess("as booleans, counting true as 1");
    }
    return notation.reader(booleans ? Meaning.BOOLEAN : Meaning.NUMBER);
  }

  /** The reader for a minimum or a maximum. */
  public ValueReader forOrder() {
    if (isDeclaredText()) {
      return notation.reader(Meaning.TEXT);
    }
    List<String> values = sample.values();
    Meaning meaning = Looks.meaningOf(values);
    if (meaning == Meaning.TEXT) {
      if (Looks.likeValues(values)) {
        say(
            "warning: Comparing '%s' as text, in which 10 comes before 9, since its values are no numbers or dates of one known kind. Write them as numbers or ISO dates, or confirm with %s.",
            asText());
      } else {
        say("Comparing '%s' as text, since its first rows hold no number or date.");
      }
      warnOfNullWords();
    } else if (meaning == Meaning.NUMBER) {
      warnOfVersions();
      warnOfCodes();
    } else {
      say(
          "Comparing '%s' as %s (%s).",
          meaning == Meaning.DATE ? "dates" : meaning == Meaning.CLOCK ? "times" : "booleans",
          Setting.TEXT_COLUMNS);
    }
    if (Looks.likeDatesAsNumbers(values)) {
      say(
          "warning: Comparing '%s' as numbers, though '%s' may be a date. If it is, put the year first.",
          values.get(0));
    }
    if (meaning == Meaning.CLOCK
        && values.stream().map(text -> text.matches(".*:.*:.*")).distinct().count() > 1) {
      say(
          "warning: In '%s', a time of two parts is hours and minutes. If it is minutes and seconds, write all three.");
    }
    return notation.reader(meaning);
  }

  /**
   * Whether a minimum or maximum must keep its original text, because a decimal would change it, as
   * with 00501 or Infinity.
   */
  public boolean keepsSpelling() {
    return code().isPresent()
        || Codes.versions(column.name(), sample.values()).isPresent()
        || sample.values().stream().anyMatch(ValueReader::isInfinite);
  }

  /**
   * The type that holds each of the first values unchanged; text if there is none.
   *
   * @param mayBeNumbers false for a format that has numbers and booleans of its own, so that its
   *     text can only be a time
   */
  public ColumnType inferType(boolean mayBeNumbers) {
    List<String> values = undeclaredValues();
    Meaning meaning = values.isEmpty() ? Meaning.TEXT : Looks.meaningOf(values);
    boolean isTime = meaning == Meaning.DATE || meaning == Meaning.CLOCK;
    if (meaning == Meaning.TEXT
        || !(isTime || mayBeNumbers)
        || (meaning == Meaning.NUMBER
            && (code().isPresent() || Codes.versions(column.name(), values).isPresent()))) {
      return ColumnType.TEXT;
    }
    ColumnType type = TypeGuess.of(values, meaning, notation);
    if (type.isTextual()) {
      warnOfNullWords();
    }
    return type;
  }

  /** The reader that parses the text as values of a type. */
  public ValueReader as(ColumnType type) {
    if (type.isNumber()) {
      warnOfVersions();
    }
    return notation.reader(
        switch (type.kind()) {
          case INTEGER, DECIMAL, FLOAT -> Meaning.NUMBER;
          case BOOLEAN -> Meaning.BOOLEAN;
          case DATE, TIMESTAMP, INSTANT -> Meaning.DATE;
          case TIME -> Meaning.CLOCK;
          default -> Meaning.TEXT;
        });
  }

  /** The reader for a text key that is joined to a key of another type. */
  public ValueReader asKey(ColumnType type) {
    boolean bare =
        type.isNumber()
            && options.currency() == null
            && share(sample.values(), text -> !NumberText.isNumber(text) && Amount.isAmount(text))
                < MOST;
    return bare
        ? new ValueReader(
            Meaning.NUMBER, new NumberReader(column, notation.decimalMark(null), null), null)
        : as(type);
  }

  /** The first values, without words for null. */
  public List<String> firstValues() {
    return sample.values().stream().filter(text -> !NULL_WORDS.contains(text)).toList();
  }

  /** Passes on a warning about this column. */
  public void warn(String sentence) {
    say.accept("warning: " + sentence);
  }

  /** Warns of a word such as NULL or NA, which is grouped, joined and counted as plain text. */
  public void warnOfNullWords() {
    List<String> values = sample.first(Sample.FIRST_ROWS);
    // Among codes of two letters, NA is Namibia or North America.
    boolean codes =
        share(values, text -> text.matches("[A-Z]{2}")) >= NEARLY_ALL && values.size() > 1;
    NULL_WORDS.stream()
        .filter(word -> values.contains(word) && !(codes && word.equals("NA")))
        .findFirst()
        .ifPresent(
            word ->
                say(
                    "warning: The column '%s' holds '%s', which is read as text. %s.",
                    word, sample.remedies().forNullWord(word)));
  }

  /** This column as an operand of a filter. */
  public FilteredText inFilter() {
    return new FilteredText(this);
  }

  /** Whether the user declared this column to be text, with {@link Setting#TEXT_COLUMNS}. */
  public boolean isDeclaredText() {
    return options.declaresText(column.name());
  }

  String name() {
    return column.name();
  }

  void warnOfVersions() {
    Codes.versions(column.name(), undeclaredValues())
        .ifPresent(
            pair ->
                say(
                    "warning: Comparing '%s' as numbers, which is the wrong order if %s are versions. If they are, split the column at the point.",
                    pair));
  }

  void warnOfCodes() {
    Optional<String> code = code();
    if (code.isPresent() && Codes.haveTwoOrders(sample.values())) {
      say(
          "warning: Comparing '%s' as numbers, though values such as '%s' may be codes, which have another order as text. For that order, use %s.",
          FieldText.shorten(code.get()), asText());
    }
  }

  private Optional<String> code() {
    List<String> values = sample.values();
    if (options.decimalMark() == null && !sample.favoursComma() && Codes.areGroupedAlike(values)) {
      return Optional.of(values.get(0));
    }
    // Numbers of equal length may be zip codes, so more rows are searched for a leading zero.
    boolean oneWidth =
        values.stream().map(String::length).distinct().count() == 1
            && values.stream().allMatch(LONG_DIGITS.asMatchPredicate());
    return Codes.example(oneWidth ? sample.first(Sample.MOST_ROWS) : values);
  }

  /** Nothing is guessed about a column that the user has declared to be text. */
  List<String> undeclaredValues() {
    return isDeclaredText() ? List.of() : sample.values();
  }

  /** The setting that declares this column to be text. */
  String asText() {
    return Setting.TEXT_COLUMNS.set(column.name());
  }

  /** Says a line whose first argument is the column's name. */
  void say(String format, Object... arguments) {
    say.accept(
        format.formatted(
            Stream.concat(Stream.of(column.name()), Arrays.stream(arguments)).toArray()));
  }
}
