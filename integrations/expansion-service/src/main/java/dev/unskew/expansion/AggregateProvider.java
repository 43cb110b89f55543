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
      Pattern.compile("(?:(?<name>[^=:]+)=)?(?<function>\\w+)(?::(?<field>.+))?");

  /** What a pipeline sets. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Config {
    @SchemaFieldDescription("The fields to group by. A name may be nested, as in address.zip.")
    public List<String> by = List.of();

    @SchemaFieldDescription(
        "Each is count, or one of count, sum, min, max, mean and distinct with a field, as in sum:amount."
            + " That gives the field sum_amount, and spent=sum:amount gives spent.")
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
    SaltedAggregate aggregate = SaltedAggregate.by(required("by", config.by));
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
    SaltedAggregate more =
        switch (parts.group("function").toLowerCase(Locale.ROOT) + (field == null ? "" : ":")) {
          case "count" -> aggregate.count();
          case "count:" -> aggregate.count(field);
          case "sum:" -> aggregate.sum(field);
          case "min:" -> aggregate.min(field);
          case "max:" -> aggregate.max(field);
          case "mean:" -> aggregate.mean(field);
          case "distinct:" -> aggregate.countDistinct(field);
          default -> throw notATotal(total);
        };
    return parts.group("name") == null ? more : more.as(parts.group("name"));
  }

  private static IllegalArgumentException notATotal(String total) {
    return new IllegalArgumentException(
        "A total is count, or one of count, sum, min, max, mean and distinct with a field, as in sum:amount, but was "
            + total);
  }
}
