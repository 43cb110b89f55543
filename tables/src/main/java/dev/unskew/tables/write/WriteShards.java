package dev.unskew.tables.write;

import dev.unskew.tables.base.Activity;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.spi.RowWriter;
import dev.unskew.tables.storage.Collected;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FramePosition;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.MergeAll;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.MapCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PDone;
import org.jspecify.annotations.Nullable;

/**
 * Writes each bundle of a bounded, globally windowed collection as one shard, with no shuffle. Each
 * bundle outputs its shard's name, and the names are collected in a manifest. A runner keeps the
 * output of exactly one attempt at a bundle, so the manifest lists no shard of a failed or
 * duplicate task.
 *
 * <p>A shard of sorted rows holds consecutive frames, and is named after the {@link FramePosition}
 * of its first. So the shards are in order by name.
 */
public final class WriteShards extends PTransform<PCollectionList<Frame>, PDone> {
  private static final long serialVersionUID = 1;

  private static final Coder<Map<String, Long>> ROWS_BY_SHARD =
      MapCoder.of(StringUtf8Coder.of(), VarLongCoder.of());

  private final Target target;
  private final Cut cut;
  private final Collected<Map<String, Long>> manifest;

  /** What each shard is. */
  public enum Cut {
    /** A bundle's rows with no header, to be joined into one file. */
    PIECES,
    /** A bundle's rows, as a table of their own. */
    TABLES,
    /** One of {@link WindowFiles}, which does shuffle the rows. */
    WINDOWS
  }

  /**
   * Where shards go, and whether each begins with a header.
   *
   * @param output what the shards will become, as the user named it
   */
  record Target(TableWriter writer, String folder, String output, boolean headers)
      implements Serializable {}

  /** The shards in the manifest, and their total number of rows. */
  public record Written(List<StoredFile> shards, long rows) {}

  public WriteShards(TableWriter writer, String folder, String output, Cut cut) {
    this.target = new Target(writer, folder, output, cut != Cut.PIECES);
    this.cut = cut;
    this.manifest =
        new Collected<>(ROWS_BY_SHARD, Storage.child(folder, "manifest"), unreachable(target));
  }

  @Override
  public PDone expand(PCollectionList<Frame> branches) {
    List<PCollection<Map<String, Long>>> shards = new ArrayList<>();
    if (cut == Cut.WINDOWS) {
      shards.add(
          branches
              .apply("Merge", Flatten.pCollections())
              .apply("Write windows", new WindowFiles(target)));
    } else {
      for (PCollection<Frame> frames : branches.getAll()) {
        shards.add(
            writeEachBundle("Write shards " + (shards.size() + 1), frames, JobValue.fixed(target)));
      }
    }
    manifest.from("Write manifest", list(shards));
    return PDone.in(branches.getPipeline());
  }

  /** Writes the shards. The result is one map from each shard's name to its number of rows. */
  static PCollection<Map<String, Long>> shards(PCollection<Frame> frames, JobValue<Target> target) {
    return list(List.of(writeEachBundle("Write shards", frames, target)));
  }

  private static PCollection<Map<String, Long>> writeEachBundle(
      String name, PCollection<Frame> frames, JobValue<Target> target) {
    return frames.apply(name, ParDo.of(new ShardFn(target)).withSideInputs(target.sideInputs()));
  }

  private static PCollection<Map<String, Long>> list(List<PCollection<Map<String, Long>>> shards) {
    shards.forEach(names -> names.setCoder(ROWS_BY_SHARD));
    return PCollectionList.of(shards)
        .apply("List shards", new MergeAll<>(TreeMap::new, WriteShards::union));
  }

  /** Reads the manifest, once the pipeline has ended. */
  public Written written() throws IOException {
    return written(target, manifest.get());
  }

  static Written written(Target target, Map<String, Long> rowsByShard) throws IOException {
    List<StoredFile> shards = new ArrayList<>();
    for (StoredFile file : Storage.list(target.folder())) {
      if (rowsByShard.containsKey(Storage.nameOf(file.path()))) {
        shards.add(file);
      }
    }
    if (shards.size() != rowsByShard.size()) {
      throw new BadInputException(unreachable(target));
    }
    shards.sort(Comparator.comparing(StoredFile::path));
    return new Written(shards, rowsByShard.values().stream().mapToLong(Long::longValue).sum());
  }

  private static String unreachable(Target target) {
    return "Cannot write %s: the workers' shards are not in %s. Nothing may remove that folder while the job runs. On a cluster, the output must be in a place that the workers and this machine share."
        .formatted(target.output(), target.folder());
  }

  private static Map<String, Long> union(Map<String, Long> all, Map<String, Long> more) {
    // MapCoder decodes an empty map as one that cannot change.
    Map<String, Long> union = all.isEmpty() ? new TreeMap<>() : all;
    union.putAll(more);
    return union;
  }

  private static final class ShardFn extends DoFn<Frame, Map<String, Long>> {
    private static final long serialVersionUID = 1;

    private final JobValue<Target> target;
    private transient @Nullable OutputStream file;
    private transient @Nullable RowWriter shard;
    private transient @Nullable String name;
    private transient @Nullable FramePosition expected;
    private transient Map<String, Long> written;

    ShardFn(JobValue<Target> target) {
      this.target = target;
    }

    @StartBundle
    public void start() throws IOException {
      abandon();
      written = new TreeMap<>();
    }

    @ProcessElement
    public void write(ProcessContext context) throws IOException {
      Frame frame = context.element();
      if (frame.rowCount() == 0) {
        return;
      }
      FramePosition position = FramePosition.of(frame);
      if (position != null && !position.equals(expected)) {
        closeShard();
      }
      expected = position == null ? null : position.next();
      if (shard == null) {
        name = "shard-" + (position == null ? "" : position + "-") + UUID.randomUUID();
        Target into = target.get(context);
        file = Storage.create(Storage.child(into.folder(), name), into.output());
        shard = into.writer().open(file, into.headers());
      }
      shard.write(frame);
      written.merge(name, (long) frame.rowCount(), Long::sum);
      Activity.ROWS_WRITTEN.add(frame.rowCount());
    }

    @FinishBundle
    public void finish(FinishBundleContext context) throws IOException {
      closeShard();
      if (!written.isEmpty()) {
        context.output(written, GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE);
      }
    }

    private void closeShard() throws IOException {
      if (shard != null) {
        shard.close();
        shard = null;
        file = null;
      }
    }

    /** Closes the file of a bundle that failed. */
    @Teardown
    public void abandon() throws IOException {
      OutputStream unfinished = file;
      shard = null;
      file = null;
      if (unfinished != null) {
        unfinished.close();
      }
    }
  }
}
