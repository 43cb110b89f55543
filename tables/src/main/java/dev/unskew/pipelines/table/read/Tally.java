package dev.unskew.pipelines.table.read;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.file.Oddity;
import dev.unskew.pipelines.table.file.SkippedRows;
import dev.unskew.pipelines.table.file.Storage;
import dev.unskew.pipelines.table.file.StorageException;
import dev.unskew.pipelines.table.text.LineCounter;
import dev.unskew.pipelines.table.text.TextFile;
import dev.unskew.pipelines.table.text.TextLayout;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.jspecify.annotations.Nullable;

/**
 * The counts and rejected rows of one split, in a file named after the split. Reading the split
 * again replaces the file with an equal one, so nothing is counted twice.
 */
public final class Tally implements Closeable {
  private static final int NO_MORE_REJECTS = -1;

  private final Target target;
  private final Split split;
  private final String draftName = "draft-" + UUID.randomUUID();
  private @Nullable DataOutputStream draft;
  private long used;
  private long rejected;
  private final Map<Oddity, Long> oddities = new HashMap<>();

  /** Where tallies go, if anywhere, and whether reading goes on past a malformed row. */
  public record Target(@Nullable String folder, boolean rejects) implements Serializable {}

  /** The sum of some tallies. */
  public record Totals(long used, long rejected, Map<Oddity, Long> oddities) {}

  /** Takes rejected rows, in the order of their files. */
  public interface RejectListener {
    void rejected(TextFile file, long offset, String cause, String record) throws IOException;
  }

  Tally(Target target, Split split) {
    this.target = target;
    this.split = split;
  }

  public static Totals sum(String folder, List<Split> splits, RejectListener listener)
      throws IOException {
    long used = 0;
    long rejected = 0;
    Map<Oddity, Long> oddities = new TreeMap<>();
    for (Split split : splits) {
      try (DataInputStream in = new DataInputStream(Storage.open(path(folder, split)))) {
        for (int range = in.readInt(); range != NO_MORE_REJECTS; range = in.readInt()) {
          listener.rejected(
              textOf(split, range),
              in.readLong(),
              StringUtf8Coder.of().decode(in),
              StringUtf8Coder.of().decode(in));
        }
        used += in.readLong();
        rejected += in.readLong();
        for (Oddity oddity : Oddity.values()) {
          oddities.merge(oddity, in.readLong(), Long::sum);
        }
      } catch (FileNotFoundException e) {
        throw new BadInputException(
            "The workers' row counts are not in %s. On a cluster, set --tempLocation to a folder that the workers and this machine share."
                .formatted(folder),
            e);
      }
    }
    oddities.values().removeIf(count -> count == 0);
    return new Totals(used, rejected, oddities);
  }

  void used(int rows) {
    used += rows;
  }

  SkippedRows ofRange(int range) {
    return new SkippedRows() {
      @Override
      public void malformed(long offset, String cause, String record) throws IOException {
        if (!target.rejects()) {
          throw new BadInputException(
              "%s: %s To set such rows aside, use --rejects=FILE."
                  .formatted(LineCounter.locate(textOf(split, range), offset), cause));
        }
        rejected++;
        keep(range, offset, cause, record);
      }

      @Override
      public void noticed(Oddity oddity) {
        oddities.merge(oddity, 1L, Long::sum);
      }
    };
  }

  void finish() throws IOException {
    String folder = target.folder();
    if (folder == null) {
      return;
    }
    try (DataOutputStream out = draft(folder)) {
      draft = null;
      out.writeInt(NO_MORE_REJECTS);
      out.writeLong(used);
      out.writeLong(rejected);
      for (Oddity oddity : Oddity.values()) {
        out.writeLong(oddities.getOrDefault(oddity, 0L));
      }
    }
    Storage.move(List.of(Storage.child(folder, draftName)), List.of(path(folder, split)));
  }

  @Override
  public void close() throws IOException {
    if (draft != null) {
      draft.close();
    }
  }

  private void keep(int range, long offset, String cause, String record) throws IOException {
    String folder = target.folder();
    if (folder == null) {
      return;
    }
    try {
      DataOutputStream out = draft(folder);
      out.writeInt(range);
      out.writeLong(offset);
      StringUtf8Coder.of().encode(cause, out);
      StringUtf8Coder.of().encode(record, out);
    } catch (IOException e) {
      throw new StorageException(folder, e);
    }
  }

  private DataOutputStream draft(String folder) throws IOException {
    if (draft == null) {
      draft = new DataOutputStream(Storage.create(Storage.child(folder, draftName)));
    }
    return draft;
  }

  private static String path(String folder, Split split) {
    return Storage.child(folder, "split-" + split.number());
  }

  private static TextFile textOf(Split split, int range) {
    return ((TextLayout) split.ranges().get(range).file().layout()).text();
  }
}
