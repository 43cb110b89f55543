package dev.unskew.expansion;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.SkewedLeftJoin;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaFieldDescription;
import org.apache.beam.sdk.schemas.annotations.SchemaFieldName;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** {@link SkewedLeftJoin#onFields} as a schema transform. */
public final class JoinProvider extends Provider<JoinProvider.Config> {
  /** What a pipeline sets. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Config {
    @SchemaFieldDescription(
        "The key: each a field of both inputs, or left_name=right_name, or left_name<=>right_name to let a null match a null. A name may be nested, as in address.zip.")
    public List<String> fields = List.of();

    @SchemaFieldDescription("left (the default), inner, right, full, semi or anti.")
    public @Nullable String type;

    @SchemaFieldName("salt_factor")
    @SchemaFieldDescription(
        "Salts every hot key this many ways. By default each gets what it needs.")
    public @Nullable Integer saltFactor;

    @SchemaFieldName("broadcast_threshold")
    @SchemaFieldDescription(
        "The most bytes of right rows to send to every worker: 64 MB by default, 0 for none.")
    public @Nullable Long broadcastThreshold;

    @SchemaFieldDescription(
        "A SQL expression that two rows with equal keys must also pass to match, such as amount > credit. A right field whose name the left has too gets the suffix _right.")
    public @Nullable String condition;
  }

  public JoinProvider() {
    super("join", "left", "right");
  }

  @Override
  public String description() {
    return "Joins the inputs left and right as SQL does, and spreads the rows of hot keys over workers."
        + " A row has the left's fields, then the right's that are not keys; a name that the left has too gets the suffix _right.";
  }

  @Override
  PCollection<Row> apply(Config config, List<PCollection<Row>> tables) {
    SkewedLeftJoin.OnFields join =
        SkewedLeftJoin.onFields(tables.get(1), required("fields", config.fields));
    if (config.type != null) {
      join = join.withType(typeOf(config.type));
    }
    if (config.saltFactor != null) {
      join = join.withSaltFactor(config.saltFactor);
    }
    if (config.broadcastThreshold != null) {
      join = join.withBroadcastThreshold(config.broadcastThreshold);
    }
    if (config.condition != null) {
      join =
          join.withCondition(
              new RowCondition(
                  config.condition, tables.get(0).getSchema(), tables.get(1).getSchema()));
    }
    return tables.get(0).apply(join);
  }

  static JoinType typeOf(String name) {
    return Stream.of(JoinType.values())
        .filter(type -> type.name().equalsIgnoreCase(name))
        .findAny()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "type must be left, inner, right, full, semi or anti, but was " + name));
  }
}
