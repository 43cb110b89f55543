package dev.unskew.pipelines.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.write.Destination;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongFunction;

/** The files of the demo that has no name. No field in them needs quotes. */
public record DemoTables(String folder) {
  public static final int CUSTOMERS = 20_000;
  public static final int HOT_PERCENT = 60;

  private static final int HOT_CUSTOMER = 4242;
  private static final List<String> COUNTRIES = List.of("BR", "DE", "IN", "JP", "NG", "US");
  private static final List<String> REGIONS =
      List.of("Americas", "Europe", "Asia", "Asia", "Africa", "Americas");
  private static final List<String> SEGMENTS = List.of("consumer", "business", "public");

  /** What every file's path begins with. */
  public String prefix() {
    return Storage.child(folder, "");
  }

  /** The path of a file, which must not exist yet. */
  public String newFile(String name) throws IOException {
    String file = Storage.child(folder, name);
    if (Storage.find(file) != null) {
      throw new BadInputException(file + " exists. Give --keep a folder without it.");
    }
    return file;
  }

  public static void writeOrders(String file, long rows) throws IOException {
    write(file, "order,customer,amount", rows, DemoTables::order);
  }

  public static void writeCustomers(String file) throws IOException {
    write(file, "customer,country,segment", CUSTOMERS, DemoTables::customer);
  }

  public static void writeCountries(String file) throws IOException {
    write(
        file,
        "country,region",
        COUNTRIES.size(),
        index -> COUNTRIES.get((int) index) + "," + REGIONS.get((int) index));
  }

  /** The header of the joined orders, and then the first row of each of the first customers. */
  public static List<List<String>> firstOrders(String file, int customers) throws IOException {
    Map<String, List<String>> firsts = new LinkedHashMap<>();
    head(file).forEach(row -> firsts.putIfAbsent(row.get(1), row));
    return firsts.values().stream().limit(customers + 1L).toList();
  }

  /** The header of the counts for each customer, and then the largest. */
  public static List<List<String>> largestCounts(String file, int rows) throws IOException {
    List<List<String>> table = new ArrayList<>(head(file));
    table.subList(1, table.size()).sort(Comparator.comparing(row -> -Long.parseLong(row.get(1))));
    return table.subList(0, Math.min(table.size(), rows + 1));
  }

  /** Enough lines for a header and every customer. */
  public static List<List<String>> head(String file) throws IOException {
    try (BufferedReader in = new BufferedReader(new InputStreamReader(Storage.open(file), UTF_8))) {
      return in.lines().limit(CUSTOMERS + 1).map(line -> List.of(line.split(",", -1))).toList();
    }
  }

  private static String order(long number) {
    SplittableRandom dice = Generated.dice(number);
    int customer =
        dice.nextInt(100) < HOT_PERCENT ? HOT_CUSTOMER : Generated.longTail(dice, CUSTOMERS);
    return (number + 1)
        + ",c"
        + customer
        + ","
        + dice.nextInt(5, 200)
        + "."
        + dice.nextInt(10, 100);
  }

  private static String customer(long number) {
    SplittableRandom dice = Generated.dice(number);
    String country = COUNTRIES.get(dice.nextInt(COUNTRIES.size()));
    return "c" + (number + 1) + "," + country + "," + SEGMENTS.get(dice.nextInt(SEGMENTS.size()));
  }

  private static void write(String file, String header, long rows, LongFunction<String> row)
      throws IOException {
    try (Destination destination = Destination.prepare(file, false, List.of())) {
      String staged = destination.staged("whole");
      try (Writer out = new BufferedWriter(new OutputStreamWriter(Storage.create(staged), UTF_8))) {
        out.append(header).append('\n');
        for (long number = 0; number < rows; number++) {
          out.append(row.apply(number)).append('\n');
        }
      }
      destination.publishFile(staged);
    }
  }
}
