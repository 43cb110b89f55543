package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.steps.FireOnce;
import dev.unskew.transforms.engine.steps.GatherFrames;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.SerializableBiConsumer;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.windowing.DefaultTrigger;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/** Turns a table with a schema into frames, and frames back into rows. */
final class TableFrames {
  private TableFrames() {}

  /** Refuses what is not one whole table, since every row must be there before any is sorted. */
  static void requireTable(PCollection<?> input, String role, String work) {
    String obstacle =
        input.isBounded() == PCollection.IsBounded.UNBOUNDED
            ? "is unbounded"
            : !(input.getWindowingStrategy().getWindowFn() instanceof GlobalWindows)
                ? "has windows. Put the window in a field of the key, and apply Window.into(new GlobalWindows())"
                : FireOnce.obstacleIn(input);
    if (obstacle != null) {
      throw new IllegalArgumentException(
          "%s needs a bounded collection in the global window, but %s %s."
              .formatted(work, role, obstacle));
    }
  }

  /** {@code writer} appends any rows for one of the input's. */
  static <T> PCollection<Frame> of(
      String name, PCollection<T> input, SerializableBiConsumer<Row, FrameBuilder> writer) {
    SerializableFunction<T, Row> toRow = input.getToRowFunction();
    return ofElements(name, input, (element, rows) -> writer.accept(toRow.apply(element), rows));
  }

  static <T> PCollection<Frame> ofElements(
      String name, PCollection<T> input, SerializableBiConsumer<T, FrameBuilder> writer) {
    // Frames of several inputs may be flattened, for which their triggers must be the same.
    PCollection<T> alike = input;
    if (!(input.getWindowingStrategy().getTrigger() instanceof DefaultTrigger)) {
      alike = alike.apply(name + " at once", new FireOnce<>());
    }
    // A frame has the timestamp of just one of its rows, which no result should take.
    if (input.getWindowingStrategy().getTimestampCombiner() != TimestampCombiner.END_OF_WINDOW) {
      alike =
          alike.apply(
              name + " at the end",
              Window.<T>configure().withTimestampCombiner(TimestampCombiner.END_OF_WINDOW));
    }
    return alike.apply(name, ParDo.of(new GatherFrames<>(writer))).setCoder(Frame.coder());
  }

  /**
   * {@code reader} moves past the fields of one of the frame's rows, and may drop it by giving
   * null.
   */
  static PCollection<Row> rowsOf(
      PCollection<Frame> frames, Schema schema, SerializableFunction<Field, @Nullable Row> reader) {
    return frames
        .apply(
            "Read rows",
            FlatMapElements.into(TypeDescriptors.rows()).via(frame -> read(frame, reader)))
        .setRowSchema(schema);
  }

  /** Refuses two fields of one name. {@code what} is the thing that the user can rename. */
  static Schema schemaOf(List<Schema.Field> fields, String what) {
    Set<String> names = new HashSet<>();
    for (Schema.Field field : fields) {
      if (!names.add(field.getName())) {
        throw new IllegalArgumentException(
            "The result would have two fields named %s. Name %s otherwise"
                .formatted(field.getName(), what));
      }
    }
    return new Schema(fields);
  }

  private static List<Row> read(Frame frame, SerializableFunction<Field, @Nullable Row> reader) {
    List<Row> rows = new ArrayList<>();
    Field fields = new Field().before(frame.bytes(), 0, frame.bytes().length);
    for (int number = 0; number < frame.rowCount(); number++) {
      Row row = reader.apply(fields);
      if (row != null) {
        rows.add(row);
      }
    }
    return rows;
  }
}
