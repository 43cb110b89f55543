package dev.unskew.pipelines.cli;

import static dev.unskew.pipelines.cli.FlagValues.choice;
import static dev.unskew.pipelines.cli.FlagValues.invalid;
import static java.util.stream.Collectors.joining;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.csv.CsvOptions;
import dev.unskew.tables.format.Format;
import dev.unskew.tables.read.ReadOptions;
import dev.unskew.tables.text.Escapes;
import dev.unskew.tables.values.DateOrder;
import dev.unskew.tables.values.NumberReader.DecimalMark;
import dev.unskew.tables.values.ValueOptions;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The flags that say how to read tables. In a join, a value may name one side, as in {@code
 * --skipRows=left:2} and {@code --noHeader=right}. {@code right} is every right table, and {@code
 * right2} the second alone.
 */
public final class ReadFlags {
  private static final String BOTH = "true";
  private static final Pattern SIDE = Pattern.compile("(?s)(left|right([1-9]\\d{0,5})?)(?::(.*))?");

  @Option(
      names = "--delimiter",
      paramLabel = "CHAR",
      description =
          "What separates CSV cells, such as ';' or tab. Guessed by default. In a join, this and"
              + " the next flags can be for one side: --delimiter=left:tab, --noHeader=right2.")
  List<String> delimiter = new ArrayList<>();

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "The encoding of text, such as windows-1252. Guessed by default.")
  List<String> encoding = new ArrayList<>();

  @Option(
      names = "--skipRows",
      paramLabel = "N",
      description = "The lines above a CSV header. Guessed by default.")
  List<String> skipRows = new ArrayList<>();

  @Option(
      names = "--noHeader",
      arity = "0..1",
      fallbackValue = BOTH,
      paramLabel = "SIDE",
      description = "CSV has no header. Its columns are column1, column2 and so on.")
  List<String> noHeader = new ArrayList<>();

  @Option(
      names = "--header",
      paramLabel = "WHERE",
      description = "each, or first if only the first of the CSV files has a header.")
  List<String> header = new ArrayList<>();

  @Option(
      names = "--repeatedHeader",
      paramLabel = "ACTION",
      description = "skip or keep a CSV line that repeats the header. Guessed by default.")
  List<String> repeatedHeader = new ArrayList<>();

  @Option(
      names = "--escapes",
      paramLabel = "WHERE",
      description =
          "Where a backslash in CSV is an escape: none, quoted (Spark) or all (PostgreSQL, MySQL). Guessed by default.")
  List<String> escapes = new ArrayList<>();

  @Option(
      names = "--noQuotes",
      arity = "0..1",
      fallbackValue = BOTH,
      paramLabel = "SIDE",
      description = "Quotes in CSV are plain text.")
  List<String> noQuotes = new ArrayList<>();

  @Option(
      names = "--inputFormat",
      paramLabel = "FORMAT",
      description = "csv, tsv or jsonl, for text with another extension. Guessed by default.")
  List<String> inputFormat = new ArrayList<>();

  @Option(
      names = "--nullValues",
      split = ",",
      paramLabel = "TEXT",
      description = "CSV cells that mean null besides the empty one, such as NA,NULL.")
  List<String> nullValues = new ArrayList<>();

  @Option(
      names = "--decimalMark",
      paramLabel = "MARK",
      description = "point or comma, in text that is read as numbers. Guessed by default.")
  List<String> decimalMark = new ArrayList<>();

  @Option(
      names = "--dateOrder",
      paramLabel = "ORDER",
      description =
          "dayFirst or monthFirst, in text such as 1/2/2024. Guessed where a date shows it.")
  List<String> dateOrder = new ArrayList<>();

  @Option(
      names = "--currency",
      paramLabel = "SIGN",
      description =
          "The only currency in text that is read as numbers, such as EUR. Guessed by default.")
  List<String> currency = new ArrayList<>();

  @Option(
      names = "--textColumns",
      split = ",",
      paramLabel = "COLUMN",
      description = "Columns that min, max and --where order as text, whatever they look like.")
  List<String> textColumns = new ArrayList<>();

  @Option(
      names = "--keepEmptyRows",
      description = "Read a CSV line of separators alone as a row of nulls.")
  boolean keepEmptyRows;

  @Option(
      names = "--scanAllJson",
      description = "Learn the columns of JSON Lines from every row, not from the first 16 MB.")
  boolean scanAllJson;

  @Option(
      names = "--rejects",
      paramLabel = "FILE",
      description = "Put malformed rows in this file and go on. Otherwise the first stops the run.")
  @Nullable String rejects;

  /** What names a table in a value, in its first group, and the value itself, in its third. */
  private Pattern tableNames = SIDE;

  /** For a query, whose tables have names of their own in place of left and right. */
  void nameTables(Set<String> names) {
    tableNames =
        Pattern.compile(
            names.stream().map(Pattern::quote).collect(joining("|", "(?isu)(", ")()(?::(.*))?")));
  }

  /** The options for a command's only table. */
  public ReadOptions options() {
    return optionsFor();
  }

  /** Refuses a value for a right table that the job does not have. */
  void refuseSidesBeyond(int rights) {
    for (List<String> given :
        List.of(
            delimiter,
            encoding,
            skipRows,
            noHeader,
            header,
            repeatedHeader,
            escapes,
            noQuotes,
            inputFormat,
            decimalMark,
            dateOrder,
            currency)) {
      for (String value : given) {
        Matcher side = SIDE.matcher(value);
        if (side.matches() && side.group(2) != null && Integer.parseInt(side.group(2)) > rights) {
          throw new BadInputException(
              "'%s' is for a table that the job does not have.".formatted(value));
        }
      }
    }
  }

  /** The options for one of a join's tables, by its names from the widest to the narrowest. */
  public ReadOptions optionsFor(String... names) {
    List<String> side = Stream.of(names).map(name -> name.toLowerCase(Locale.ROOT)).toList();
    CsvOptions.Header headers =
        value(header, side, text -> choice("--header", text, CsvOptions.Header.values()));
    return new ReadOptions(
        value(inputFormat, side, text -> choice("--inputFormat", text, Format.values())),
        value(encoding, side, ReadFlags::parseEncoding),
        new CsvOptions(
            value(delimiter, side, ReadFlags::parseDelimiter),
            value(escapes, side, text -> choice("--escapes", text, Escapes.values())),
            value(skipRows, side, ReadFlags::parseSkipRows),
            isSet("--noHeader", noHeader, side) ? CsvOptions.Header.NONE : headers,
            value(
                repeatedHeader,
                side,
                text -> choice("--repeatedHeader", text, CsvOptions.RepeatedHeader.values())),
            isSet("--noQuotes", noQuotes, side),
            keepEmptyRows,
            List.copyOf(nullValues)),
        new ValueOptions(
            value(decimalMark, side, ReadFlags::parseDecimalMark),
            value(currency, side, String::strip),
            value(dateOrder, side, text -> choice("--dateOrder", text, DateOrder.values())),
            List.copyOf(textColumns)),
        scanAllJson,
        rejects,
        null);
  }

  private <T> @Nullable T value(List<String> given, List<String> side, Function<String, T> parse) {
    String chosen = null;
    int narrowest = -1;
    for (String value : given) {
      Matcher named = tableNames.matcher(value);
      boolean forOne = !side.isEmpty() && named.matches() && named.group(3) != null;
      int rank = forOne ? side.indexOf(named.group(1).toLowerCase(Locale.ROOT)) : -1;
      if ((!forOne || rank >= 0) && rank >= narrowest) {
        chosen = forOne ? named.group(3) : value;
        narrowest = rank;
      }
    }
    return chosen == null ? null : parse.apply(chosen);
  }

  private boolean isSet(String flag, List<String> given, List<String> side) {
    for (String value : given) {
      if (!value.matches("true|false")
          && (side.isEmpty() || value.contains(":") || !tableNames.matcher(value).matches())) {
        throw invalid(flag, "no value, a query's table, or in a join left, right or right2", value);
      }
    }
    return given.contains(BOTH)
        || given.stream().anyMatch(value -> side.contains(value.toLowerCase(Locale.ROOT)));
  }

  private static char parseDelimiter(String text) {
    String spelled =
        switch (text.toLowerCase(Locale.ROOT)) {
          case "tab", "\\t" -> "\t";
          case "comma" -> ",";
          case "semicolon" -> ";";
          case "pipe" -> "|";
          case "space" -> " ";
          case "ctrl-a", "\\x01", "\\001" -> "\1";
          default -> text;
        };
    if (!spelled.matches("[\\p{ASCII}&&[^\"\\r\\n\\p{Alnum}]]")) {
      throw invalid("--delimiter", "one ASCII mark other than a quote, or tab", text);
    }
    return spelled.charAt(0);
  }

  private static String parseEncoding(String text) {
    try {
      return Charset.forName(text).name();
    } catch (IllegalArgumentException e) {
      throw invalid("--encoding", "a name such as UTF-8, UTF-16LE or windows-1252", text);
    }
  }

  private static int parseSkipRows(String text) {
    if (!text.matches("\\d{1,9}")) {
      throw invalid("--skipRows", "a number of lines", text);
    }
    return Integer.parseInt(text);
  }

  private static DecimalMark parseDecimalMark(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "point", "." -> DecimalMark.POINT;
      case "comma", "," -> DecimalMark.COMMA;
      default -> throw invalid("--decimalMark", "point or comma", text);
    };
  }
}
