package dev.unskew.tables.read;

import dev.unskew.tables.base.Activity;
import dev.unskew.tables.base.OnEveryCore;
import dev.unskew.tables.schema.RangeTest;
import dev.unskew.tables.spi.ReadMode;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.io.BoundedSource;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Reshuffle;
import org.apache.beam.sdk.util.SerializableUtils;
import org.apache.beam.sdk.values.PBegin;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Reads a table's splits. It is a source and not a DoFn, because some runners hold all outputs of
 * one DoFn call in memory.
 */
public final class TableSource extends BoundedSource<Frame> {
  private static final long serialVersionUID = 1;

  private final List<Split> splits;
  private final Request request;

  /** How every split is read. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  public record Request(int[] columns, RangeTest test, Tally.Target tallies, ReadMode mode)
      implements Serializable {}

  public TableSource(List<Split> splits, Request request) {
    this.splits = splits;
    this.request = request;
  }

  /**
   * Ignores the desired size: the launcher has fixed the splits, and row counts are kept by split.
   */
  @Override
  public List<TableSource> split(long desiredBytes, PipelineOptions options) {
    return bySplit();
  }

  /** Reads in this JVM, with no pipeline. */
  public void forEach(Consumer<Frame> consumer) throws IOException {
    forEachWhile(
        frame -> {
          consumer.accept(frame);
          return true;
        });
  }

  /** The same, until the consumer returns false. Returns whether it never did. */
  public boolean forEachWhile(Predicate<Frame> consumer) throws IOException {
    try (SourceReader reader = new SourceReader()) {
      while (reader.advance()) {
        if (!consumer.test(reader.getCurrent())) {
          return false;
        }
      }
      return true;
    }
  }

  /** Reads in this JVM, on every core. Returns one state for each thread. */
  public <S> List<S> fold(Supplier<S> newState, BiConsumer<S, Frame> step) throws IOException {
    return OnEveryCore.fold(
        bySplit(),
        newState,
        (state, split) ->
            SerializableUtils.clone(split).forEach(frame -> step.accept(state, frame)));
  }

  /**
   * Reads a table that is not known until the job runs, as in a template. One DoFn call reads a
   * whole split, so the runner must stream a call's outputs, as Dataflow does.
   */
  public static PCollection<Frame> readInJob(PBegin begin, JobValue<TableSource> table) {
    return begin
        .apply("Start", Create.of(0))
        .apply(
            "Split",
            table.<Integer, TableSource>parDo(
                (source, unused, splits) -> source.bySplit().forEach(splits)))
        .setCoder(SerializableCoder.of(TableSource.class))
        .apply("Spread splits", Reshuffle.viaRandomKey())
        .apply("Read splits", ParDo.of(new ReadFn()))
        .setCoder(Frame.coder());
  }

  private List<TableSource> bySplit() {
    return splits.stream().map(split -> new TableSource(List.of(split), request)).toList();
  }

  @Override
  public long getEstimatedSizeBytes(PipelineOptions options) {
    return splits.stream().mapToLong(Split::bytes).sum();
  }

  @Override
  public Coder<Frame> getOutputCoder() {
    return Frame.coder();
  }

  @Override
  public BoundedReader<Frame> createReader(PipelineOptions options) {
    return new SourceReader();
  }

  private final class SourceReader extends BoundedReader<Frame> {
    private final Iterator<Split> unread = splits.iterator();
    private @Nullable SplitReader reader;
    private @Nullable Frame current;

    @Override
    public boolean start() throws IOException {
      return advance();
    }

    @Override
    public boolean advance() throws IOException {
      while (reader != null || unread.hasNext()) {
        if (reader == null) {
          reader = new SplitReader(unread.next(), request);
        }
        long passed = reader.passedBytes();
        current = reader.next();
        Activity.BYTES_PASSED.add(reader.passedBytes() - passed);
        if (current != null) {
          Activity.ROWS_READ.add(current.rowCount());
          return true;
        }
        close();
      }
      return false;
    }

    @Override
    public Frame getCurrent() {
      if (current == null) {
        throw new NoSuchElementException();
      }
      return current;
    }

    @Override
    public TableSource getCurrentSource() {
      return TableSource.this;
    }

    @Override
    public void close() throws IOException {
      if (reader != null) {
        reader.close();
        reader = null;
      }
    }
  }

  private static final class ReadFn extends DoFn<TableSource, Frame> {
    @ProcessElement
    public void read(ProcessContext context) throws IOException {
      context.element().forEach(context::output);
    }
  }
}
