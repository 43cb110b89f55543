package dev.unskew.pipelines.table.read;

import dev.unskew.pipelines.table.row.Frame;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.io.BoundedSource;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/** A source, not a DoFn, because some runners hold all outputs of one call in memory. */
public final class TableSource extends BoundedSource<Frame> {
  private static final long serialVersionUID = 1;

  private final List<Split> splits;
  private final int[] columns;
  private final Tally.Target tallies;

  public TableSource(List<Split> splits, int[] columns, Tally.Target tallies) {
    this.splits = splits;
    this.columns = columns.clone();
    this.tallies = tallies;
  }

  /** Ignores the runner's wish, since tallies are kept by split. */
  @Override
  public List<TableSource> split(long desiredBytes, PipelineOptions options) {
    return bySplit();
  }

  List<TableSource> bySplit() {
    return splits.stream().map(split -> new TableSource(List.of(split), columns, tallies)).toList();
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
    return new FrameReader();
  }

  private final class FrameReader extends BoundedReader<Frame> {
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
          reader = new SplitReader(unread.next(), columns, tallies);
        }
        current = reader.next();
        if (current != null) {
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
}
