package dev.unskew.expansion;

import dev.unskew.transforms.SkewedAsOfJoin;
import java.util.List;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaFieldDescription;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** {@link SkewedAsOfJoin} as a schema transform. */
public final class AsOfJoinProvider extends Provider<AsOfJoinProvider.Config> {
  /** What a pipeline sets. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Config {
    @SchemaFieldDescription(
        "The key: each a field of both inputs, or left_name=right_name. Without it, all rows have one key.")
    public @Nullable List<String> fields;

    @SchemaFieldDescription(
        "A left field, one of >=, >, <= and <, and a right field, as in traded >= quoted.")
    public String matching = "";

    @SchemaFieldDescription("left (the default) or inner.")
    public @Nullable String type;
  }

  public AsOfJoinProvider() {
    super("as_of_join", "left", "right");
  }

  @Override
  public String description() {
    return "Joins each left row to the right row of its key that is nearest in time, and cuts a hot key's rows into slices that run in parallel.";
  }

  @Override
  PCollection<Row> apply(Config config, List<PCollection<Row>> tables) {
    String[] fields = isSet(config.fields) ? required("fields", config.fields) : new String[0];
    SkewedAsOfJoin join = SkewedAsOfJoin.onFields(tables.get(1), fields).matching(config.matching);
    return tables
        .get(0)
        .apply(config.type == null ? join : join.withType(JoinProvider.typeOf(config.type)));
  }
}
