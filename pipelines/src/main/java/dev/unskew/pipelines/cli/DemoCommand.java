package dev.unskew.pipelines.cli;

import static dev.unskew.tables.base.Wording.number;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.unskew.pipelines.examples.DemoTables;
import dev.unskew.pipelines.examples.Example;
import dev.unskew.pipelines.examples.Showcase;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.TextTable;
import dev.unskew.pipelines.stream.StreamDemo;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.base.Wording;
import dev.unskew.tables.storage.Storage;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code unskew demo}. */
@Command(name = "demo", description = "Make skewed tables and run a job on them.")
final class DemoCommand extends PipelineCommand {
  private static final String STREAM = "stream";
  private static final long TABLE_ROWS = 300_000;
  private static final long EXAMPLE_ROWS = 100_000;
  private static final int ROWS_SHOWN = 5;
  private static final String QUERY =
      "select region, sum(amount) as spent, count(distinct customer) as buyers"
          + " from orders join customers using (customer) join countries using (country)"
          + " where segment <> 'public' group by region order by spent desc";

  @Parameters(
      arity = "0..1",
      paramLabel = "NAME",
      description =
          "celebrity, loans, cameras, purchases, orders or stream. With none, a join, a count"
              + " and a query on files.")
  @Nullable String name;

  @Option(names = "--rows", paramLabel = "N", description = "The rows of the skewed table.")
  @Nullable Long rows;

  @Option(
      names = "--keep",
      paramLabel = "DIR",
      description = "With no NAME: write the tables to this folder, and keep them.")
  @Nullable String keep;

  @Override
  void run(Engine engine, Console console) throws IOException {
    if (rows != null && rows < 1) {
      throw new BadInputException("--rows must be 1 or more, not " + rows + ".");
    }
    if (name == null) {
      String folder = keep == null ? engine.newScratchFolder() : Storage.absolute(keep);
      runOnFiles(new DemoTables(folder), engine, console);
    } else if (keep != null) {
      throw new BadInputException("--keep is for the demo with no name; the others write no file.");
    } else if (name.equals(STREAM)) {
      StreamDemo.run(engine, console, rowsOr(StreamDemo.DEFAULT_ROWS));
    } else {
      example(name).run(new Showcase(engine, console::result, ROWS_SHOWN), rowsOr(EXAMPLE_ROWS));
      console.say("Time: " + engine.elapsed() + " on " + engine.runnerName() + ".");
    }
  }

  @Override
  boolean launchesWith(String flag) {
    return false;
  }

  private void runOnFiles(DemoTables tables, Engine engine, Console console) throws IOException {
    String orders = tables.newFile("orders.csv");
    String customers = tables.newFile("customers.csv");
    String joined = tables.newFile("joined.csv");
    String counts = tables.newFile("counts.csv");
    String countries = tables.newFile("countries.csv");
    String totals = tables.newFile("totals.csv");
    DemoTables.writeCountries(countries);
    DemoTables.writeOrders(orders, rowsOr(TABLE_ROWS));
    DemoTables.writeCustomers(customers);
    console.result(
        "Made %s orders by %s customers. One customer placed about %d%% of them."
            .formatted(
                number(rowsOr(TABLE_ROWS)), number(DemoTables.CUSTOMERS), DemoTables.HOT_PERCENT));

    Console narrator = narrator(console, tables);
    narrate(
        new JoinCommand(),
        List.of("--left=" + orders, "--right=" + customers, "--on=customer", "--output=" + joined),
        engine,
        narrator);
    console.result("The first rows of joined.csv, one for each customer:");
    TextTable.lines(DemoTables.firstOrders(joined, ROWS_SHOWN)).forEach(console::result);

    narrate(
        new CountCommand(),
        List.of("--input=" + orders, "--by=customer", "--output=" + counts),
        engine,
        narrator);
    console.result("The largest rows of counts.csv:");
    TextTable.lines(DemoTables.largestCounts(counts, ROWS_SHOWN)).forEach(console::result);
    narrate(
        new SqlCommand(),
        List.of(
            "--table=orders=" + orders,
            "--table=customers=" + customers,
            "--table=countries=" + countries,
            "--output=" + totals,
            "--query=" + QUERY),
        engine,
        narrator);
    console.result("totals.csv:");
    TextTable.lines(DemoTables.head(totals)).forEach(console::result);
    console.result("");
    console.result("More to try: ./unskew demo " + String.join(" | ", names()));
  }

  /** Shows a command line, and runs it on the demo's engine, which then starts only once. */
  private static void narrate(
      PipelineCommand command, List<String> flags, Engine engine, Console console)
      throws IOException {
    CommandLine parser = new CommandLine(command);
    parser.parseArgs(flags.toArray(String[]::new));
    console.result("");
    console.result(
        "$ ./unskew "
            + parser.getCommandName()
            + " "
            + flags.stream()
                .map(flag -> flag.contains("'") ? flag.replaceFirst("=(.*)", "=\"$1\"") : flag)
                .collect(joining(" ")));
    command.run(engine, console);
  }

  /** What a command says is the demo's result, and reads better without the folder's name. */
  private static Console narrator(Console console, DemoTables tables) {
    PrintStream lines =
        new PrintStream(OutputStream.nullOutputStream(), false, UTF_8) {
          @Override
          public void println(String line) {
            console.result(line.replace(Wording.printable(tables.prefix()), ""));
          }
        };
    return new Console(lines, lines);
  }

  private long rowsOr(long fallback) {
    return rows == null ? fallback : rows;
  }

  private static Example example(String name) {
    return Stream.of(Example.values())
        .filter(example -> example.label().equals(name))
        .findFirst()
        .orElseThrow(() -> new BadInputException(Suggestions.unknown("demo", name, names())));
  }

  private static List<String> names() {
    List<String> names = new ArrayList<>();
    Stream.of(Example.values()).map(Example::label).forEach(names::add);
    names.add(STREAM);
    return names;
  }
}
