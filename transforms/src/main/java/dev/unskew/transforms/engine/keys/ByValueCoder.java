package dev.unskew.transforms.engine.keys;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.model.Key;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.CustomCoder;
import org.apache.beam.sdk.coders.DoubleCoder;
import org.apache.beam.sdk.coders.FloatCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * Gives equal keys equal bytes, by writing each in its one spelling: a decimal with no zeros at its
 * end, and zero with no sign. Beam's coders already write one NaN.
 */
public final class ByValueCoder<K> extends CustomCoder<K> {
  private static final long serialVersionUID = 1;

  /** A whole number with more zeros than this keeps its exponent, so that it stays short. */
  private static final int MOST_ZEROS = 64;

  private final Coder<K> coder;

  /** Not serialized: checkpoints hold this coder, and a lambda's name can change with any build. */
  private transient volatile @Nullable Conversion spelling;

  private ByValueCoder(Coder<K> coder) {
    this.coder = coder;
  }

  /** A plain {@link RowCoder}, if each value has one spelling anyway. Refuses what is no key. */
  public static Coder<Row> of(Schema key) {
    return spellingOf(key, "") == null ? RowCoder.of(key) : new ByValueCoder<>(RowCoder.of(key));
  }

  /** The coder itself, unless it is Beam's coder of doubles or of floats. */
  public static <K> Coder<K> ofFloats(Coder<K> coder) {
    return coder instanceof DoubleCoder || coder instanceof FloatCoder
        ? new ByValueCoder<>(coder)
        : coder;
  }

  @Override
  @SuppressWarnings("unchecked") // A spelling keeps the value's class.
  public void encode(K key, OutputStream out) throws IOException {
    Conversion known = spelling;
    if (known == null) {
      known =
          coder instanceof RowCoder rows
              ? requireNonNull(spellingOf(rows.getSchema(), ""))
              : ByValueCoder::withoutSignOfZero;
      spelling = known;
    }
    coder.encode((K) known.of(key), out);
  }

  @Override
  public K decode(InputStream in) throws IOException {
    return coder.decode(in);
  }

  /**
   * The bytes that this coder gives a key that Beam's own encoded. Other bytes stay as they are.
   */
  public Key respelt(Key key) {
    try {
      ByteSink bytes = new ByteSink(key.bytes().length);
      encode(decode(new ByteSource(key.bytes())), bytes);
      return new Key(bytes.toByteArray());
    } catch (IOException | RuntimeException keyOfOtherData) {
      return key;
    }
  }

  @Override
  public void verifyDeterministic() {}

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ByValueCoder<?> byValue && coder.equals(byValue.coder);
  }

  @Override
  public int hashCode() {
    return coder.hashCode();
  }

  public static void requireComparable(FieldPath field) {
    spellingOf(field.type(), field.name());
  }

  /** Null if every value of the type has only one. */
  private static @Nullable Conversion spellingOf(FieldType type, String field) {
    return switch (type.getTypeName()) {
      case DECIMAL -> ByValueCoder::withoutTrailingZeros;
      case FLOAT, DOUBLE -> ByValueCoder::withoutSignOfZero;
      case ARRAY, ITERABLE -> {
        Conversion element = spellingOf(requireNonNull(type.getCollectionElementType()), field);
        // Beam encodes an iterable that is no collection in another way.
        boolean mayDiffer = element != null || type.getTypeName() == Schema.TypeName.ITERABLE;
        yield mayDiffer ? requireNonNullElse(element, Conversion.NONE).ofEachElement() : null;
      }
      case ROW -> spellingOf(requireNonNull(type.getRowSchema()), field);
      case LOGICAL_TYPE -> spellingOf(requireNonNull(type.getLogicalType()), field);
      case MAP ->
          throw new IllegalArgumentException(
              "The field "
                  + field
                  + " cannot be compared: it holds a map, whose entries have no order");
      default -> null;
    };
  }

  private static @Nullable Conversion spellingOf(Schema schema, String field) {
    List<Conversion> fields = new ArrayList<>();
    boolean any = false;
    for (Schema.Field part : schema.getFields()) {
      Conversion spelling = spellingOf(part.getType(), field.isEmpty() ? part.getName() : field);
      any |= spelling != null;
      fields.add(requireNonNullElse(spelling, Conversion.NONE));
    }
    return any
        ? Conversion.ofFields(schema, IntStream.range(0, fields.size()).toArray(), fields)
        : null;
  }

  @SuppressWarnings("unchecked") // A field's values are its type's.
  private static <InputT, BaseT> @Nullable Conversion spellingOf(
      Schema.LogicalType<InputT, BaseT> type, String field) {
    Conversion base = spellingOf(type.getBaseType(), field);
    return base == null
        ? null
        : value -> type.toInputType((BaseT) base.of(type.toBaseType((InputT) value)));
  }

  private static BigDecimal withoutTrailingZeros(Object number) {
    BigDecimal shortest = ((BigDecimal) number).stripTrailingZeros();
    return shortest.scale() < 0 && shortest.scale() >= -MOST_ZEROS
        ? shortest.setScale(0)
        : shortest;
  }

  /** Adding zero turns -0.0 into 0.0. */
  private static Object withoutSignOfZero(Object number) {
    if (number instanceof Float single) {
      return single + 0.0f;
    }
    return (Double) number + 0.0;
  }
}
