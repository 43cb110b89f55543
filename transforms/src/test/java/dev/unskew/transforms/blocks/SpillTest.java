package dev.unskew.transforms.blocks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Spill files have no names, so the open ones are counted. */
public class SpillTest {
  private static final Path OPEN_FILES = Path.of("/proc/self/fd");

  @TempDir Path folder;

  @Test
  void outputsThatTheRunnerKeepsGoToDiskAndComeBack() throws IOException {
    List<String> values = IntStream.range(0, 10_000).mapToObj(id -> "value " + id).toList();
    List<Iterable<String>> kept = new ArrayList<>();

    write(values, kept::add);

    assertThat(kept.size()).isLessThan(values.size() / 10);
    assertThat(openFilesIn(folder)).isOne();
    List<String> read = new ArrayList<>();
    kept.forEach(parcel -> parcel.forEach(read::add));
    assertThat(read).isEqualTo(values);
    assertThat(openFilesIn(folder)).isZero();
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void outputsThatTheRunnerPassesOnNeverTouchTheDisk() throws IOException {
    Files.delete(folder);
    List<String> values = Collections.nCopies(10_000, "value");
    List<String> read = new ArrayList<>();

    write(values, parcel -> parcel.forEach(read::add));

    assertThat(read).isEqualTo(values);
    assertThat(folder).doesNotExist();
  }

  @Test
  void aFullDiskIsNamedWithTheRemedy() throws IOException {
    Path full = Path.of("/dev/full");
    assumeTrue(Files.isWritable(full));
    FileChannel channel = FileChannel.open(full, StandardOpenOption.WRITE);
    ByteSink bytes = new ByteSink(0);
    bytes.writeLong(1);

    assertThatThrownBy(() -> new SpillFile(folder, channel).append(bytes))
        .hasMessageContainingAll(folder.toString(), "No space left", "--unskewSpillDirectory")
        .hasNoCause();
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aShareShrinksWithMoreThreadsThanCores() throws InterruptedException {
    HeapShare share = new HeapShare(8);
    long alone = share.bytesOfThisThread();
    int threads = 4 * Runtime.getRuntime().availableProcessors();
    ExecutorService pool = Executors.newFixedThreadPool(threads - 1);
    try {
      pool.invokeAll(Collections.<Callable<Long>>nCopies(threads - 1, share::bytesOfThisThread));

      assertThat(share.bytesOfThisThread()).isEqualTo(alone / 4);
    } finally {
      pool.shutdown();
    }
  }

  private void write(List<String> values, Consumer<Iterable<String>> runner) {
    ParcelWriter<String> call =
        new ParcelWriter<>(StringUtf8Coder.of(), new Spill(20_000L, folder.toString()), runner);
    values.forEach(value -> call.add(value, value.length()));
    call.finish();
  }

  public static long openFilesIn(Path folder) throws IOException {
    assumeTrue(Files.isDirectory(OPEN_FILES));
    long count = 0;
    for (File link : OPEN_FILES.toFile().listFiles()) {
      if (Files.isSymbolicLink(link.toPath())
          && Files.readSymbolicLink(link.toPath()).startsWith(folder.toRealPath())) {
        count++;
      }
    }
    return count;
  }
}
