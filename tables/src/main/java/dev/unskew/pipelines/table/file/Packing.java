package dev.unskew.pipelines.table.file;

import io.airlift.compress.lz4.Lz4HadoopStreams;
import io.airlift.compress.snappy.SnappyHadoopStreams;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import net.jpountz.lz4.LZ4FrameInputStream;
import org.apache.beam.sdk.io.Compression;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.XZInputStream;

/** How a text file is compressed. */
public enum Packing {
  NONE(null),
  GZIP("1f8b"),
  ZSTD("28b52ffd|5.2a4d18"),
  BZIP2("425a683.(314159|177245)"),
  XZ("fd377a585a00"),
  ZIP("504b0304"),
  LZ4("04224d18"),
  DEFLATE("78(01|5e|9c|da)"),
  /** Hadoop's blocks have no signature, so the name tells. */
  HADOOP_SNAPPY(null),
  HADOOP_LZ4(null);

  private static final int BUFFER_BYTES = 64 * 1024;

  private final @Nullable String signature;

  Packing(@Nullable String signature) {
    this.signature = signature;
  }

  /** Tells from a file's first bytes. */
  public static Packing of(byte[] head, String name) {
    for (Packing packing : values()) {
      if (packing.signature != null && Signatures.begins(head, packing.signature)) {
        return packing != DEFLATE || inflates(head) ? packing : NONE;
      }
    }
    if (!Signatures.begins(head, "00")) {
      return NONE;
    }
    return name.endsWith(".snappy") ? HADOOP_SNAPPY : name.endsWith(".lz4") ? HADOOP_LZ4 : NONE;
  }

  /** The file's bytes as they were before they were compressed. */
  public InputStream open(FileInput in, StoredFile file) throws IOException {
    InputStream stored = new BufferedInputStream(in, BUFFER_BYTES);
    try {
      return switch (this) {
        case NONE -> stored;
        case GZIP, ZSTD, BZIP2 ->
            Channels.newInputStream(
                Compression.valueOf(name()).readDecompressed(Channels.newChannel(stored)));
        case XZ -> new XZInputStream(stored);
        case ZIP -> ZipArchive.openTable(stored, file);
        case LZ4 -> new LZ4FrameInputStream(stored);
        case DEFLATE -> new InflaterInputStream(stored);
        case HADOOP_SNAPPY -> new SnappyHadoopStreams().createInputStream(stored);
        case HADOOP_LZ4 -> new Lz4HadoopStreams().createInputStream(stored);
      };
    } catch (IOException | RuntimeException e) {
      stored.close();
      throw e;
    }
  }

  /** Text can begin like zlib's two bytes, but does not go on like them. */
  private static boolean inflates(byte[] head) {
    Inflater inflater = new Inflater();
    try {
      inflater.setInput(head);
      int count = inflater.inflate(new byte[BUFFER_BYTES]);
      return inflater.finished() || (count > 0 && !Signatures.isPlainText(head));
    } catch (DataFormatException text) {
      return false;
    } finally {
      inflater.end();
    }
  }
}
