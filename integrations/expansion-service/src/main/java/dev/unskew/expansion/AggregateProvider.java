package dev.unskew.expansion;

import dev.unskew.transforms.SaltedAggregate;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaFieldDescription;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;

/** {@link SaltedAggregate} as a schema transform. */
public final class AggregateProvider extends Provider<AggregateProvider.Config> {
  private static final Pattern TOTAL =
      Pattern.compile(
          "(?:(?<name>[^=:]+)=)?(?<function>\\w+)(?:\\((?<argument>[^)]+)\\))?(?::(?<field>.+))?");
  private static final String TOTALS =
      "count, or one of count, sum, min, max, mean and distinct with a field, as in sum:amount, or median:amount,"
          + " percentile_cont(0.9):amount, percentile_disc(0.9):amount or latest(seen):page";

  /** What a pipeline sets. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Config {
    @SchemaFieldDescription(
        "The fields to group by. A name may be nested, as in address.zip. An empty list totals all rows.")
    public List<String> by = List.of();

    @SchemaFieldDescription(
        "Each is "
            + TOTALS
            + ". The total sum:amount gives the field sum_amount, and spent=sum:amount gives spent.")
    public List<String> totals = List.of();
  }

  public AggregateProvider() {
    super("aggregate", "input");
  }

  @Override
  public String description() {
    return "Groups rows and totals them exactly, as SQL's GROUP BY does, without sending a hot key's rows to one worker.";
  }

  @Override
  PCollection<Row> apply(Config config, List<PCollection<Row>> tables) {
    SaltedAggregate aggregate =
        isSet(config.by)
            ? SaltedAggregate.by(required("by", config.by))
            : SaltedAggregate.globally();
    for (String total : config.totals) {
      aggregate = with(aggregate, total);
    }
    return tables.get(0).apply(aggregate);
  }

  private static SaltedAggregate with(SaltedAggregate aggregate, String total) {
    Matcher parts = TOTAL.matcher(total);
    if (!parts.matches()) {
      throw notATotal(total);
    }
    String field = parts.group("field");
    String argument = parts.group("argument");
    SaltedAggregate more =
        switch (parts.group("function").toLowerCase(Locale.ROOT)
            + (argument == null ? "" : "()")
            + (field == null ? "" : ":")) {
          case "count" -> aggregate.count();
          case "count:" -> aggregate.count(field);
          case "sum:" -> aggregate.sum(field);
          case "min:" -> aggregate.min(field);
          case "max:" -> aggregate.max(field);
          case "mean:" -> aggregate.mean(field);
          case "distinct:" -> aggregate.countDistinct(field);
          case "median:" -> aggregate.median(field);
          case "percentile_cont():" -> aggregate.percentileCont(field, fractionIn(argument, total));
          case "percentile_disc():" -> aggregate.percentileDisc(field, fractionIn(argument, total));
          case "latest():" -> aggregate.latest(field, argument);
          default -> throw notATotal(total);
        };
    return parts.group("name") == null ? more : more.as(parts.group("name"));
  }

  private static double fractionIn(String argument, String total) {
    if (!argument.matches("\\d*\\.?\\d+")) {
      throw notATotal(total);
    }
    return Double.parseDouble(argument);
  }

  private static IllegalArgumentException notATotal(String total) {
    return new IllegalArgumentException("A total is " + TOTALS + ", but was " + total);
  }
}
