package dev.unskew.memory;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Counters;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.transforms.Joined;
import dev.unskew.transforms.SkewedLeftJoin;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.io.GenerateSequence;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.joda.time.Duration;
import org.joda.time.Instant;

/** Runs the named cases on the module's embedded engine, and prints a line for each. */
final class MemoryJob {
  static final String FULL_SIZE = "unskew.fullSize";

  private static final LongAdder PAIRS = new LongAdder();
  private static final LongAdder CHECKSUM = new LongAdder();

  private MemoryJob() {}

  public static void main(String[] args) throws IOException {
    Console console = new Console(System.out, System.err);
    for (boolean streaming : List.of(false, true)) {
      // More than the heap, which must not raise the budget.
      List<String> flags = new ArrayList<>(List.of("--unskewCellBytes=1000000000"));
      if (streaming) {
        if (!RunnerProfile.load(null).runsStreams()) {
          break;
        }
        flags.addAll(
            List.of(
                "--streaming=true",
                "--stateBackend=rocksdb",
                "--checkpointingInterval=2000",
                "--numberOfExecutionRetries=0",
                "--shutdownSourcesAfterIdleMs=0",
                "--stateBackendStoragePath=file://" + System.getProperty("java.io.tmpdir")));
      }
      try (Engine engine = new Engine(RunnerProfile.load(null), flags, console)) {
        Stream.of(args)
            .map(MemoryCase::valueOf)
            .filter(each -> each.isStreaming() == streaming)
            .forEach(each -> System.out.println(each + ": " + outcome(each, engine)));
      }
    }
    System.exit(0);
  }

  /** What {@link #main} prints of a case whose rows are right. */
  static String expected(MemoryCase each) {
    return describe(
        each.left.matching() * each.right.matching(),
        sumOfMarks(each.left) * sumOfMarks(each.right),
        each.spillsCells());
  }

  private static String outcome(MemoryCase each, Engine engine) {
    PAIRS.reset();
    CHECKSUM.reset();
    long start = System.nanoTime();
    Pipeline pipeline = engine.newPipeline();
    PCollection<KV<Long, byte[]>> left = rows(pipeline, "Left", each.left);
    if (each.isLookUp()) {
      left = left.apply(Window.into(FixedWindows.of(Duration.standardHours(1))));
    }
    left.apply("Join", each.options.apply(SkewedLeftJoin.with(rows(pipeline, "Right", each.right))))
        .apply(ParDo.of(new AddUpFn()));
    try {
      long spilled = new Counters(engine.run(pipeline, each.name()), "Join").sum("spilledCells");
      return describe(PAIRS.sum(), CHECKSUM.sum(), spilled > 0)
          + " in %.0f s".formatted((System.nanoTime() - start) / 1e9);
    } catch (IOException | RuntimeException e) {
      Throwable cause = e;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      return cause.toString();
    }
  }

  private static String describe(long pairs, long checksum, boolean spilled) {
    return "%d pairs, checksum %x, %s".formatted(pairs, checksum, spilled ? "spilled" : "no spill");
  }

  private static PCollection<KV<Long, byte[]>> rows(
      Pipeline pipeline, String name, MemoryCase.Rows rows) {
    return pipeline
        .apply(name, GenerateSequence.from(0).to(rows.count()).withTimestampFn(id -> Instant.EPOCH))
        .apply(
            name + " rows",
            MapElements.into(new TypeDescriptor<KV<Long, byte[]>>() {})
                .via(
                    id ->
                        KV.of(
                            rows.keyOf(id),
                            ByteBuffer.allocate(rows.bytes()).putLong(rows.markOf(id)).array())))
        .setCoder(KvCoder.of(VarLongCoder.of(), ByteArrayCoder.of()));
  }

  private static long sumOfMarks(MemoryCase.Rows rows) {
    return LongStream.range(0, rows.matching()).map(rows::markOf).sum();
  }

  /** The products of all pairs add up to the product of the sides' sums. */
  private static final class AddUpFn extends DoFn<KV<Long, Joined<byte[], byte[]>>, Void> {
    @ProcessElement
    public void add(@Element KV<Long, Joined<byte[], byte[]>> row) {
      PAIRS.increment();
      CHECKSUM.add(
          ByteBuffer.wrap(row.getValue().left()).getLong()
              * ByteBuffer.wrap(row.getValue().right()).getLong());
    }
  }
}
