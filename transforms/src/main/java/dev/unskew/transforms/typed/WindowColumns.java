package dev.unskew.transforms.typed;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.keys.BeamType;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.keys.TypeNames;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.window.Edge;
import dev.unskew.transforms.engine.window.WindowCall;
import dev.unskew.transforms.engine.window.WindowFrame;
import dev.unskew.transforms.engine.window.WindowFunction;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.transforms.SerializableBiConsumer;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** Binds window functions to a schema: the values that each needs of a row, and its result. */
final class WindowColumns implements Serializable {
  /** The engine's calls. Their arguments count from 1, since the whole row is the first value. */
  final List<WindowCall<Integer>> calls = new ArrayList<>();

  final List<SerializableBiConsumer<Row, ByteSink>> writers = new ArrayList<>();
  final List<SerializableFunction<Field, @Nullable Object>> readers = new ArrayList<>();
  final List<Schema.Field> results = new ArrayList<>();

  private final Schema input;
  private final List<SortField> order;

  /** Null unless a frame is a range with an offset. */
  private @Nullable RangeOrder range;

  WindowColumns(Schema input, List<SortField> order, List<WindowRequest> requests) {
    this.input = input;
    this.order = order;
    requests.forEach(this::add);
  }

  /** Appends the field by which a row sorts. */
  void writeOrder(Row row, ByteSink out) {
    int start = Fields.startNested(out);
    if (range != null) {
      range.writeKey(row, 0, out);
    } else {
      order.forEach(field -> field.writeKey(row, out));
    }
    Fields.endNested(out, start);
  }

  private void add(WindowRequest request) {
    WindowRequest.Function function = request.function();
    FieldPath field =
        request.field() == null ? null : FieldPath.of(input, request.field(), "The input");
    Schema.Field result;
    if (function.picks()) {
      result = addPick(request, requireNonNull(field));
    } else if (function.takesFrame()) {
      SchemaTotal total = SchemaTotals.bind(FoldFunction.valueOf(function.name()), field);
      calls.add(framed(new WindowFunction.Total(total.measure()), total.writer(), request.frame()));
      readers.add(total.reader());
      result = total.result();
    } else {
      WindowCall<Integer> call =
          function == WindowRequest.Function.NTILE
              ? WindowCall.tile(request.number())
              : WindowCall.of(WindowFunction.Ranking.valueOf(function.name()));
      FieldType type = BeamType.widestOf(call.function().resultType(ColumnType.INT64));
      calls.add(call);
      readers.add(BeamType.of(type)::read);
      result = Schema.Field.of(function.toString(), type);
    }
    results.add(request.name() == null ? result : result.withName(request.name()));
  }

  private Schema.Field addPick(WindowRequest request, FieldPath field) {
    FieldCodec<Object> codec = FieldCodec.of(field.type());
    SerializableBiConsumer<Row, ByteSink> writer =
        (row, out) -> codec.write(field.valueIn(row), out);
    WindowRequest.Function function = request.function();
    if (function.shifts()) {
      List<Integer> arguments = new ArrayList<>(List.of(columnFor(writer)));
      if (request.fallback() != null) {
        byte[] fallback = encoded(request.fallback(), codec, field);
        arguments.add(columnFor((row, out) -> out.write(fallback)));
      }
      long rows = function == WindowRequest.Function.LAG ? -request.number() : request.number();
      calls.add(WindowCall.shifted(rows, request.ignoresNulls(), arguments));
    } else {
      boolean fromEnd = function == WindowRequest.Function.LAST_VALUE;
      calls.add(
          framed(
              new WindowFunction.Pick(
                  WindowCall.nth(request.number()), fromEnd, request.ignoresNulls(), false),
              writer,
              request.frame()));
    }
    readers.add(codec::read);
    return Schema.Field.nullable(function + "_" + field.flatName(), field.type());
  }

  private static byte[] encoded(Object fallback, FieldCodec<Object> codec, FieldPath field) {
    ByteSink bytes = new ByteSink(16);
    try {
      codec.write(fallback, bytes);
    } catch (ClassCastException e) {
      throw new IllegalArgumentException(
          "The field %s is %s, but orElse was given a %s"
              .formatted(
                  field.name(), TypeNames.of(field.type()), fallback.getClass().getSimpleName()),
          e);
    }
    return bytes.toByteArray();
  }

  private WindowCall<Integer> framed(
      WindowFunction function,
      SerializableBiConsumer<Row, ByteSink> value,
      WindowRequest.@Nullable Bounds bounds) {
    List<Integer> arguments = new ArrayList<>(List.of(columnFor(value)));
    WindowFrame frame =
        bounds == null
            ? WindowFrame.RUNNING
            : new WindowFrame(
                edge(bounds.unit(), bounds.start(), false, arguments),
                edge(bounds.unit(), bounds.end(), true, arguments));
    return new WindowCall<>(function, frame, arguments);
  }

  /** For a range with an offset, adds the argument that holds the edge's key. */
  private Edge edge(WindowRequest.Unit unit, long offset, boolean isEnd, List<Integer> arguments) {
    if (offset == Long.MIN_VALUE || offset == Long.MAX_VALUE) {
      return offset < 0 ? Edge.PARTITION_START : Edge.PARTITION_END;
    } else if (unit == WindowRequest.Unit.ROWS) {
      return isEnd ? Edge.after(offset) : Edge.before(offset);
    } else if (offset == 0) {
      return isEnd ? Edge.TIE_END : Edge.TIE_START;
    }
    RangeOrder measured = RangeOrder.of(order, unit);
    range = measured;
    arguments.add(
        columnFor(
            (row, out) -> {
              int start = Fields.startNested(out);
              measured.writeKey(row, offset, out);
              Fields.endNested(out, start);
            }));
    return new Edge(isEnd ? Edge.Kind.KEY_END : Edge.Kind.KEY_START, arguments.size() - 1L);
  }

  private int columnFor(SerializableBiConsumer<Row, ByteSink> writer) {
    writers.add(writer);
    return writers.size();
  }
}
