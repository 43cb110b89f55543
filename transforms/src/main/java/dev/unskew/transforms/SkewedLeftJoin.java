package dev.unskew.transforms;

import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.engine.keys.AvroTimes;
import dev.unskew.transforms.engine.keys.RowKeys;
import dev.unskew.transforms.typed.FlatRows;
import dev.unskew.transforms.typed.KeyCoders;
import dev.unskew.transforms.typed.PairCondition;
import dev.unskew.transforms.typed.SchemaJoin;
import dev.unskew.transforms.typed.TypedJoin;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.SerializableBiFunction;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.POutput;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * A join that hot keys, on either side or both, cannot stall.
 *
 * <pre>{@code
 * PCollection<KV<String, Joined<Order, Customer>>> joined =
 *     orders.apply(SkewedLeftJoin.with(customers));
 *
 * PCollection<Row> flat =
 *     loans.apply(SkewedLeftJoin.onFields(history, "cusip", "date").withType(JoinType.FULL));
 * }</pre>
 *
 * <p>The result is SQL's under every option. The keys of pairs are equal when their encoded bytes
 * are, so their coder must be deterministic, or be that of doubles or floats. Fields are equal by
 * value. A key that is null matches nothing, and nor does a {@code Row}, {@code KV} or list, or an
 * object with a Beam schema, that has a null in it, unless {@link #withNullSafeKeys} is set. A
 * row's salt is a hash of its encoded value, so a value coder should give the same bytes when a
 * task is run again.
 *
 * <p>By default this is a left join that measures both sides while the job runs, broadcasts up to
 * 64 MB of right rows, and gives each remaining hot key as many salts as it needs.
 *
 * <p><b>Windows.</b> Sides that are windowed alike are joined once for each window, with no
 * broadcast unless it is forced, and rows come out with the timestamps that {@code CoGroupByKey}
 * gives: the window's end, unless the left side has another timestamp combiner. A windowed or
 * unbounded left side can also be joined to a bounded right side in the global window: all of that
 * table is then held in every worker's memory, and each row keeps its timestamp, window and pane.
 * Whatever cannot be exact, such as session windows or early firings on both sides, is refused when
 * the graph is built.
 *
 * @param <K> the type of the keys
 * @param <L> the type of the left values
 * @param <InputT> the type of the left elements
 * @param <OutputT> the type of the output elements
 * @param <SelfT> the form of the join: {@link OnKeys} or {@link OnFields}, whose options are those
 *     of {@link ConfigurableJoin}
 */
public abstract sealed class SkewedLeftJoin<K, L, InputT, OutputT, SelfT>
    extends ConfigurableJoin<K, L, PCollection<InputT>, OutputT, SelfT> {
  private SkewedLeftJoin(PCollection<?> rightSide, JoinOptions<K, L> options) {
    super(rightSide, options);
  }

  /** Joins key-value pairs to {@code right} by their keys. */
  public static <K, L, R> OnKeys<K, L, R> with(PCollection<KV<K, R>> right) {
    return new OnKeys<>(right, new JoinOptions<>(), null);
  }

  /**
   * Joins key-value pairs with options. Setting them in a lambda lets Java infer the types.
   *
   * <pre>{@code
   * orders.apply(SkewedLeftJoin.with(customers, join -> join.withType(JoinType.INNER)));
   * }</pre>
   */
  public static <K, L, R, OutputT extends POutput> PTransform<PCollection<KV<K, L>>, OutputT> with(
      PCollection<KV<K, R>> right,
      Function<OnKeys<K, L, R>, PTransform<PCollection<KV<K, L>>, OutputT>> options) {
    return options.apply(with(right));
  }

  /**
   * Joins rows to rows on named fields, which compare by value. The output has the left's fields,
   * then the right's that are not keys; a name that the left has too gets the suffix {@code
   * _right}. For objects on the left, add {@link OnFields#withAnyLeft}.
   *
   * @param fields each a name that both sides have, or {@code "leftName=rightName"}, or {@code
   *     "leftName<=>rightName"} to let a null match a null. A name may be nested, as in {@code
   *     address.zip}.
   */
  public static OnFields onFields(PCollection<Row> right, String... fields) {
    Arguments.require(fields.length > 0, "fields", "empty", "one name or more");
    return new OnFields(new OnSchemas(right, List.of(fields), new JoinOptions<>(), null));
  }

  /**
   * The same for a right side of any type with a schema, such as POJOs, AutoValue classes, Avro
   * records or protobuf messages. The left side may then have any such type too.
   */
  public static OnSchemas onFields(PCollection<?> right, String field, String... moreFields) {
    return new OnSchemas(
        right,
        Stream.concat(Stream.of(field), Stream.of(moreFields)).toList(),
        new JoinOptions<>(),
        null);
  }

  /** The join of key-value pairs. See {@link SkewedLeftJoin#with}. */
  public static final class OnKeys<K, L, R>
      extends SkewedLeftJoin<K, L, KV<K, L>, KV<K, Joined<L, R>>, OnKeys<K, L, R>> {
    private final transient PCollection<KV<K, R>> right;
    private final transient @Nullable PairCondition<L, R> condition;

    private OnKeys(
        PCollection<KV<K, R>> right,
        JoinOptions<K, L> options,
        @Nullable PairCondition<L, R> condition) {
      super(right, options);
      this.right = right;
      this.condition = condition;
    }

    /**
     * Matches two rows with equal keys only if their values also pass a test, as in SQL's {@code
     * ON}. A row with no such match counts as unmatched. The test must not change the values, and
     * must give the same answer each time that it is asked.
     */
    public OnKeys<K, L, R> withCondition(
        SerializableBiFunction<? super L, ? super R, Boolean> condition) {
      return new OnKeys<>(right, options, PairCondition.of(condition));
    }

    @Override
    public PCollection<KV<K, Joined<L, R>>> expand(PCollection<KV<K, L>> left) {
      KvCoder<K, L> leftCoder = coderOf(left);
      KvCoder<K, R> rightCoder = coderOf(right);
      boolean nullKeys =
          leftCoder.getKeyCoder() instanceof NullableCoder
              || (options.type.keepsUnmatchedRight()
                  && rightCoder.getKeyCoder() instanceof NullableCoder);
      Coder<K> keyCoder = keyCoder(left);
      return prepare(left)
          .<KV<K, Joined<L, R>>>join(
              (key, hasLeft, leftValue, hasRight, rightValue) ->
                  KV.of(key, new Joined<>(hasLeft, leftValue, hasRight, rightValue)),
              KvCoder.of(
                  nullKeys ? NullableCoder.of(keyCoder) : keyCoder,
                  Joined.coder(leftCoder.getValueCoder(), rightCoder.getValueCoder())));
    }

    @Override
    OnKeys<K, L, R> changed(Consumer<JoinOptions<K, L>> change) {
      return new OnKeys<>(right, options.changed(change), condition);
    }

    @Override
    TypedJoin<K, KV<K, L>, L, KV<K, R>, R> prepare(PCollection<KV<K, L>> left) {
      Coder<K> keyCoder = RowKeys.ofFloats(keyCoder(left));
      return new TypedJoin<>(
          TypedJoin.Input.ofPairs(left, keyCoder, coderOf(left).getValueCoder(), options.nullSafe),
          TypedJoin.Input.ofPairs(
              right, keyCoder, coderOf(right).getValueCoder(), options.nullSafe),
          options.resolve(keyCoder, condition));
    }

    /**
     * Ignores a {@code NullableCoder} around either key coder, so that only one side needs to have
     * it.
     */
    private Coder<K> keyCoder(PCollection<KV<K, L>> left) {
      return KeyCoders.common(
          Arguments.withoutNull(coderOf(left).getKeyCoder()),
          Arguments.withoutNull(coderOf(right).getKeyCoder()));
    }

    private static <K, V> KvCoder<K, V> coderOf(PCollection<KV<K, V>> side) {
      if (side.getCoder() instanceof KvCoder<K, V> coder) {
        return coder;
      }
      throw new IllegalArgumentException(
          side.getName() + " must have a KvCoder, but has " + side.getCoder());
    }
  }

  /**
   * The join of collections with schemas. A key is a {@code Row} of the key fields, in the order
   * given, under the left's names and in the types in which they are compared. See {@link
   * SkewedLeftJoin#onFields}.
   */
  public static final class OnSchemas
      extends ConfigurableJoin<Row, Row, PCollection<?>, Row, OnSchemas> {
    private final transient PCollection<?> right;
    private final List<String> fields;
    private final transient @Nullable PairCondition<Row, Row> condition;

    private OnSchemas(
        PCollection<?> right,
        List<String> fields,
        JoinOptions<Row, Row> options,
        @Nullable PairCondition<Row, Row> condition) {
      super(right, options);
      this.right = right;
      this.fields = fields;
      this.condition = condition;
    }

    /** See {@link OnKeys#withCondition}. The test gets each side's whole element, as a row. */
    public OnSchemas withCondition(SerializableBiFunction<Row, Row, Boolean> condition) {
      return new OnSchemas(right, fields, options, PairCondition.of(condition));
    }

    @Override
    public PCollection<Row> expand(PCollection<?> left) {
      FlatRows output = layout(left).output(options.type);
      return prepare(left).join(output, RowCoder.of(output.schema()));
    }

    /** The coder of this join's keys, for {@link JoinPlan#hotKeys}. */
    public Coder<Row> keyCoder(Schema leftSchema) {
      return layout(leftSchema, AvroTimes.NONE).keyCoder();
    }

    /** The same for any left side. Only this form knows the units of an Avro record's times. */
    public Coder<Row> keyCoder(PCollection<?> left) {
      return layout(left).keyCoder();
    }

    @Override
    OnSchemas changed(Consumer<JoinOptions<Row, Row>> change) {
      return new OnSchemas(right, fields, options.changed(change), condition);
    }

    @Override
    TypedJoin<Row, ?, Row, ?, Row> prepare(PCollection<?> left) {
      SchemaJoin layout = layout(left);
      return new TypedJoin<>(
          layout.leftInput(left),
          layout.rightInput(right),
          options.resolve(layout.keyCoder(), condition));
    }

    private SchemaJoin layout(PCollection<?> left) {
      return layout(Arguments.schemaOf(left, "The left side"), AvroTimes.of(left));
    }

    private SchemaJoin layout(Schema left, AvroTimes leftTimes) {
      return new SchemaJoin(
          left,
          leftTimes,
          Arguments.schemaOf(right, "The right side"),
          AvroTimes.of(right),
          fields,
          options.nullSafe,
          Execution.of(right));
    }
  }

  /** {@link OnSchemas} for rows on both sides. */
  public static final class OnFields extends SkewedLeftJoin<Row, Row, Row, Row, OnFields> {
    private final OnSchemas join;

    private OnFields(OnSchemas join) {
      super(join.right, join.options);
      this.join = join;
    }

    /** See {@link OnKeys#withCondition}. The test gets a left row and a right row. */
    public OnFields withCondition(SerializableBiFunction<Row, Row, Boolean> condition) {
      return new OnFields(join.withCondition(condition));
    }

    /** The same join, for a left side of any type with a schema. */
    public OnSchemas withAnyLeft() {
      return join;
    }

    @Override
    public PCollection<Row> expand(PCollection<Row> left) {
      return join.expand(left);
    }

    /** The coder of this join's keys, for {@link JoinPlan#hotKeys}. */
    public Coder<Row> keyCoder(Schema leftSchema) {
      return join.keyCoder(leftSchema);
    }

    @Override
    OnFields changed(Consumer<JoinOptions<Row, Row>> change) {
      return new OnFields(join.changed(change));
    }

    @Override
    TypedJoin<Row, ?, Row, ?, Row> prepare(PCollection<Row> left) {
      return join.prepare(left);
    }
  }
}
