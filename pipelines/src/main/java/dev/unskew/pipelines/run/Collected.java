package dev.unskew.pipelines.run;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.file.Storage;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;

/** A small result of a pipeline, read by the launcher once the pipeline has run. */
public final class Collected<T> {
  private final Coder<T> coder;
  private final String file;

  private Collected(Coder<T> coder, String file) {
    this.coder = coder;
    this.file = file;
  }

  static <T> Collected<T> from(String name, PCollection<T> value, String folder) {
    String file = Storage.child(folder, "value");
    value.apply(name, ParDo.of(new WriteFn<>(value.getCoder(), file)));
    return new Collected<>(value.getCoder(), file);
  }

  /** The collection's one element. */
  public T get() throws IOException {
    try (InputStream in = Storage.open(file)) {
      return coder.decode(in);
    } catch (FileNotFoundException e) {
      throw new BadInputException(
          "The workers' result is not at "
              + file
              + ". On a cluster, set --tempLocation to a folder that the workers and this machine share.",
          e);
    }
  }

  private static final class WriteFn<T> extends DoFn<T, Void> {
    private final Coder<T> coder;
    private final String file;

    WriteFn(Coder<T> coder, String file) {
      this.coder = coder;
      this.file = file;
    }

    @ProcessElement
    public void write(@Element T value) throws IOException {
      try (OutputStream out = Storage.create(file)) {
        coder.encode(value, out);
      }
    }
  }
}
