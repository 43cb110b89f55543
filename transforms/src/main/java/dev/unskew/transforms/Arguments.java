package dev.unskew.transforms;

import dev.unskew.transforms.engine.model.PlanSettings;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.PCollection;

/** The checks that the transforms share. */
final class Arguments {
  private Arguments() {}

  static void require(boolean valid, String name, Object value, String range) {
    if (!valid) {
      throw new IllegalArgumentException(name + " must be " + range + ", but was " + value);
    }
  }

  static void requireSaltFactor(int saltFactor) {
    require(
        saltFactor >= 1 && saltFactor <= PlanSettings.MAX_SALT_FACTOR,
        "saltFactor",
        saltFactor,
        "between 1 and " + PlanSettings.MAX_SALT_FACTOR);
  }

  static Schema schemaOf(PCollection<?> input, String role) {
    if (!input.hasSchema()) {
      throw new IllegalArgumentException(
          "%s, %s, has no schema. %s"
              .formatted(role, input.getName(), SchemaAdvice.forElementsOf(input)));
    }
    return input.getSchema();
  }

  /** The coder inside a {@link NullableCoder}, or else the coder itself. */
  static <T> Coder<T> withoutNull(Coder<T> coder) {
    return coder instanceof NullableCoder<T> nullable ? nullable.getValueCoder() : coder;
  }

  static void requireDeterministic(Coder<?> keyCoder) {
    try {
      keyCoder.verifyDeterministic();
    } catch (Coder.NonDeterministicException e) {
      throw new IllegalArgumentException(
          "Keys are compared by their encoded bytes, so the key coder must be deterministic: "
              + e.getMessage(),
          e);
    }
  }

  /** Refuses an empty list of fields. */
  static List<String> names(String... fields) {
    require(fields.length > 0, "fields", "empty", "one name or more");
    return List.of(fields);
  }

  /** A copy of a list, with one more item. */
  static <T> List<T> plus(List<T> items, T added) {
    return Stream.concat(items.stream(), Stream.of(added)).toList();
  }
}
