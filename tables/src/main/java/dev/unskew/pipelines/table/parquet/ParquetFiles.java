package dev.unskew.pipelines.table.parquet;

import dev.unskew.pipelines.table.file.FileInput;
import dev.unskew.pipelines.table.file.StoredFile;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.io.DelegatingPositionOutputStream;
import org.apache.parquet.io.DelegatingSeekableInputStream;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.OutputFile;
import org.apache.parquet.io.PositionOutputStream;
import org.apache.parquet.io.SeekableInputStream;

/** Presents Beam's files to Parquet's library. */
final class ParquetFiles {
  private ParquetFiles() {}

  /** Hadoop's settings are needed for the codecs alone, so its XML defaults are not loaded. */
  static Configuration configuration() {
    return new Configuration(false);
  }

  static InputFile input(StoredFile file) {
    return new InputFile() {
      @Override
      public long getLength() {
        return file.size();
      }

      @Override
      public SeekableInputStream newStream() throws IOException {
        FileInput in = file.open();
        return new DelegatingSeekableInputStream(in) {
          @Override
          public long getPos() {
            return in.position();
          }

          @Override
          public void seek(long position) {
            in.seek(position);
          }
        };
      }

      @Override
      public String toString() {
        return "it";
      }
    };
  }

  static OutputFile output(OutputStream out) {
    return new OutputFile() {
      @Override
      public PositionOutputStream create(long blockSizeHint) {
        return new CountingStream(out);
      }

      @Override
      public PositionOutputStream createOrOverwrite(long blockSizeHint) {
        return create(blockSizeHint);
      }

      @Override
      public boolean supportsBlockSize() {
        return false;
      }

      @Override
      public long defaultBlockSize() {
        return 0;
      }
    };
  }

  private static final class CountingStream extends DelegatingPositionOutputStream {
    private long position;

    CountingStream(OutputStream out) {
      super(out);
    }

    @Override
    public long getPos() {
      return position;
    }

    @Override
    public void write(int value) throws IOException {
      super.write(value);
      position++;
    }

    @Override
    public void write(byte[] bytes) throws IOException {
      write(bytes, 0, bytes.length);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      super.write(bytes, offset, length);
      position += length;
    }
  }
}
