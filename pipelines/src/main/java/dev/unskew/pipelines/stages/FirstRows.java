package dev.unskew.pipelines.stages;

import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Sort;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import java.io.IOException;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.beam.sdk.transforms.Create;
import org.jspecify.annotations.Nullable;

/** Answers a LIMIT with no ORDER BY from the start of its table, so that no job reads the rest. */
final class FirstRows {
  /** The rows travel in the pipeline's graph. */
  private static final long MOST_BYTES = 4 << 20;

  /** If a filter lets few rows through, the workers are quicker than the launcher. */
  private static final long MOST_ROWS_READ = 1_000_000;

  private final Sort limit;
  private final FrameBuilder rows = new FrameBuilder();
  private long passed;
  private long read;

  private FirstRows(Sort limit) {
    this.limit = limit;
  }

  /** Adds the rows of each such limit in a plan to what is known. */
  static void read(Node plan, Known known) throws IOException {
    for (Sort limit : Nodes.all(plan, Sort.class)) {
      TableRows table =
          limit.key() == null && !known.keepsRejects
              ? TableRows.of(limit.input(), Long.MAX_VALUE, known, false)
              : null;
      Frame frame = table == null ? null : new FirstRows(limit).of(table);
      if (frame != null) {
        known.rows.put(
            limit,
            stage ->
                stage
                    .pipeline()
                    .apply(
                        stage.name("First rows"),
                        Create.of(List.of(frame)).withCoder(Frame.coder())));
      }
    }
  }

  /** Null if the launcher should not finish the work. */
  private @Nullable Frame of(TableRows table) throws IOException {
    BiConsumer<Frame, Consumer<Frame>> worker = table.newWorker();
    boolean ended =
        table
            .scan()
            .uncounted()
            .forEachWhile(
                frame -> {
                  worker.accept(frame, this::take);
                  read += frame.rowCount();
                  return !hasEnough() && read < MOST_ROWS_READ && rows.fields().size() < MOST_BYTES;
                });
    return ended || hasEnough() ? rows.build() : null;
  }

  private void take(Frame frame) {
    List<Symbol> input = limit.input().columns();
    for (int row = 0; row < frame.rowCount() && !hasEnough(); row++) {
      if (passed++ >= limit.range().offset()) {
        for (Symbol column : limit.columns()) {
          frame.vector(input.indexOf(column), input.size()).copyField(row, rows.fields());
        }
        rows.endRow();
      }
    }
  }

  private boolean hasEnough() {
    return passed - limit.range().offset() >= limit.range().limit();
  }
}
