package dev.unskew.pipelines.stages;

import dev.unskew.tables.base.Activity;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import dev.unskew.tables.storage.WholeFile;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.MergeAll;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.ListCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.ProcessFunction;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;

/**
 * Files of byte blocks, which one stage writes and a later one reads. Each block goes to a file
 * whose name begins with the block's prefix. A failed task's files are never listed, so never read.
 */
record BlockFiles(String folder) implements Serializable {
  /** For one thread's blocks that are not yet in a file, and so also the largest file. */
  private static final int BUFFER_BYTES = 16 << 20;

  /** Writes blocks, keyed by their prefixes, and gives the one list of the files' names. */
  PCollection<List<String>> write(String name, PCollection<KV<String, byte[]>> blocks) {
    PCollection<List<String>> someNames =
        blocks
            .setCoder(KvCoder.of(StringUtf8Coder.of(), ByteArrayCoder.of()))
            .apply(name, ParDo.of(new WriteFn(folder)))
            .setCoder(ListCoder.of(StringUtf8Coder.of()));
    return PCollectionList.of(someNames)
        .apply(
            name + ": list files",
            new MergeAll<List<String>>(
                ArrayList::new,
                (names, more) -> {
                  names.addAll(more);
                  return names;
                }));
  }

  PCollection<byte[]> read(String name, Pipeline pipeline, List<String> names, String prefix) {
    List<String> files =
        names.stream()
            .filter(file -> file.startsWith(prefix))
            .map(file -> Storage.child(folder, file))
            .toList();
    return pipeline
        .apply(name + ": list files", Create.of(files).withCoder(StringUtf8Coder.of()))
        .apply(name, ParDo.of(new ReadFn()))
        .setCoder(ByteArrayCoder.of());
  }

  PCollection<List<String>> writeFrames(String name, PCollection<Frame> frames) {
    ProcessFunction<Frame, KV<String, byte[]>> encode =
        frame -> {
          ByteSink block = new ByteSink(frame.bytes().length + Long.BYTES);
          Frame.coder().encode(frame, block);
          return KV.of("", block.toByteArray());
        };
    return write(
        name,
        frames.apply(
            name + ": encode",
            MapElements.into(
                    TypeDescriptors.kvs(TypeDescriptors.strings(), TypeDescriptor.of(byte[].class)))
                .via(encode)));
  }

  PCollection<Frame> readFrames(String name, Pipeline pipeline, List<String> names) {
    ProcessFunction<byte[], Frame> decode = block -> Frame.coder().decode(new ByteSource(block));
    return read(name, pipeline, names, "")
        .apply(name + ": decode", MapElements.into(TypeDescriptor.of(Frame.class)).via(decode))
        .setCoder(Frame.coder());
  }

  /** Reads in this JVM, with no pipeline. */
  void forEachFrame(List<String> names, Consumer<Frame> consumer) throws IOException {
    for (String name : names) {
      forEachBlock(
          Storage.child(folder, name),
          block -> consumer.accept(Frame.coder().decode(new ByteSource(block))));
    }
  }

  @FunctionalInterface
  private interface BlockAction {
    void accept(byte[] block) throws IOException;
  }

  private static void forEachBlock(String file, BlockAction action) throws IOException {
    ByteSource blocks = new ByteSource(WholeFile.read(file));
    int size = blocks.available();
    while (blocks.available() > 0) {
      action.accept(ByteArrayCoder.of().decode(blocks));
    }
    Activity.BYTES_PASSED.add(size);
  }

  /** A name ends in its file's size, since a crash of the machine can leave a file cut short. */
  boolean areWhole(List<String> names) throws IOException {
    for (String name : names) {
      StoredFile file = Storage.find(Storage.child(folder, name));
      if (file == null || !name.endsWith(suffix(file.size()))) {
        return false;
      }
    }
    return true;
  }

  /** The total size of some files, by their names. */
  static long bytesIn(List<String> names) {
    return names.stream()
        .mapToLong(
            name ->
                Long.parseLong(name.substring(name.lastIndexOf('-') + 1, name.lastIndexOf('.'))))
        .sum();
  }

  private static String suffix(long size) {
    return "-" + size + ".blocks";
  }

  private static final class WriteFn extends DoFn<KV<String, byte[]>, List<String>> {
    private final String folder;
    private transient Map<String, ByteSink> buffers;
    private transient List<String> written;
    private transient long heldBytes;

    WriteFn(String folder) {
      this.folder = folder;
    }

    @StartBundle
    public void startBundle() {
      buffers = new HashMap<>();
      written = new ArrayList<>();
      heldBytes = 0;
    }

    @ProcessElement
    public void add(@Element KV<String, byte[]> block) throws IOException {
      ByteSink buffer = buffers.computeIfAbsent(block.getKey(), prefix -> new ByteSink(0));
      heldBytes -= buffer.size();
      ByteArrayCoder.of().encode(block.getValue(), buffer);
      heldBytes += buffer.size();
      if (heldBytes > BUFFER_BYTES) {
        Comparator<ByteSink> bySize = Comparator.comparingInt(ByteSink::size);
        write(Collections.max(buffers.entrySet(), Map.Entry.comparingByValue(bySize)).getKey());
      }
    }

    @FinishBundle
    public void finishBundle(FinishBundleContext context) throws IOException {
      for (String prefix : List.copyOf(buffers.keySet())) {
        write(prefix);
      }
      context.output(written, GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE);
    }

    private void write(String prefix) throws IOException {
      ByteSink buffer = Objects.requireNonNull(buffers.remove(prefix));
      String name = prefix + UUID.randomUUID() + suffix(buffer.size());
      try (OutputStream out = Storage.create(Storage.child(folder, name))) {
        out.write(buffer.array(), 0, buffer.size());
      }
      heldBytes -= buffer.size();
      written.add(name);
    }
  }

  private static final class ReadFn extends DoFn<String, byte[]> {
    @ProcessElement
    public void read(@Element String file, OutputReceiver<byte[]> output) throws IOException {
      forEachBlock(file, output::output);
    }
  }
}
