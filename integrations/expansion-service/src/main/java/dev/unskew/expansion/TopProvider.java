package dev.unskew.expansion;

import dev.unskew.transforms.SkewedTopN;
import java.util.List;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaFieldDescription;
import org.apache.beam.sdk.schemas.annotations.SchemaFieldName;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** {@link SkewedTopN} as a schema transform. */
public final class TopProvider extends Provider<TopProvider.Config> {
  /** What a pipeline sets. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Config {
    @SchemaFieldDescription("The fields of the key. Without them, the first of all rows are kept.")
    public @Nullable List<String> by;

    @SchemaFieldName("order_by")
    @SchemaFieldDescription(
        "The fields to order by, as in amount desc. For each key's latest row, give its time and desc.")
    public List<String> orderBy = List.of();

    @SchemaFieldDescription("How many rows of each key are kept: one by default.")
    public @Nullable Long limit;

    @SchemaFieldName("with_ties")
    @SchemaFieldDescription("Whether to keep the rows that tie with the last one too.")
    public @Nullable Boolean withTies;

    @SchemaFieldDescription("The name of a field to add, with each row's place from 1.")
    public @Nullable String rank;
  }

  public TopProvider() {
    super("top", "input");
  }

  @Override
  public String description() {
    return "Keeps each key's first rows in some order, such as its latest, without sorting all rows of a hot key.";
  }

  @Override
  PCollection<Row> apply(Config config, List<PCollection<Row>> tables) {
    SkewedTopN top =
        isSet(config.by) ? SkewedTopN.by(required("by", config.by)) : SkewedTopN.globally();
    top = top.orderBy(required("order_by", config.orderBy));
    top = config.limit == null ? top : top.limit(config.limit);
    top = Boolean.TRUE.equals(config.withTies) ? top.withTies() : top;
    return tables.get(0).apply(config.rank == null ? top : top.withRank(config.rank));
  }
}
