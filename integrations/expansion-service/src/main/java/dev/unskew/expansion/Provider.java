package dev.unskew.expansion;

import java.util.List;
import java.util.Set;
import org.apache.beam.sdk.schemas.transforms.SchemaTransform;
import org.apache.beam.sdk.schemas.transforms.TypedSchemaTransformProvider;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionRowTuple;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** A transform of named inputs to one output, for pipelines in other languages. */
abstract class Provider<ConfigT> extends TypedSchemaTransformProvider<ConfigT> {
  private static final String OUTPUT = "output";

  private final String name;
  private final List<String> inputs;

  Provider(String name, String... inputs) {
    this.name = name;
    this.inputs = List.of(inputs);
  }

  /** A change that would break a configuration or an output needs a provider of a new version. */
  @Override
  public final String identifier() {
    return "beam:schematransform:dev.unskew:" + name + ":v1";
  }

  @Override
  public final List<String> inputCollectionNames() {
    return inputs;
  }

  @Override
  public final List<String> outputCollectionNames() {
    return List.of(OUTPUT);
  }

  @Override
  protected final SchemaTransform from(ConfigT config) {
    return new SchemaTransform() {
      @Override
      public PCollectionRowTuple expand(PCollectionRowTuple given) {
        return PCollectionRowTuple.of(OUTPUT, apply(config, inputsIn(given)));
      }
    };
  }

  /** Gets the inputs in the order of their names. */
  abstract PCollection<Row> apply(ConfigT config, List<PCollection<Row>> tables);

  static boolean isSet(@Nullable List<String> fields) {
    return fields != null && !fields.isEmpty();
  }

  static String[] required(String name, @Nullable List<String> fields) {
    if (fields == null || fields.isEmpty() || Set.copyOf(fields).size() < fields.size()) {
      throw new IllegalArgumentException(
          name + " must be a list of one name or more, each once, but was " + fields);
    }
    return fields.toArray(String[]::new);
  }

  /** A lone input may have any name, since Python makes one up. */
  private List<PCollection<Row>> inputsIn(PCollectionRowTuple given) {
    Set<String> names = given.getAll().keySet();
    if (inputs.size() == 1 && names.size() == 1) {
      return List.of(given.getSinglePCollection());
    }
    if (!names.equals(Set.copyOf(inputs))) {
      throw new IllegalArgumentException(
          "The %s takes the inputs %s, but got %s".formatted(name, inputs, names));
    }
    return inputs.stream().map(given::get).toList();
  }
}
