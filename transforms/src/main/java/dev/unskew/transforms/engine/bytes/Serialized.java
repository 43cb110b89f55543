package dev.unskew.transforms.engine.bytes;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** Java's serialized form, for values that live no longer than one job. */
public final class Serialized {
  private Serialized() {}

  public static byte[] bytesOf(@Nullable Serializable value) {
    ByteSink bytes = new ByteSink(256);
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
    } catch (IOException e) {
      throw new IllegalArgumentException("Cannot serialize a value: " + e, e);
    }
    return bytes.toByteArray();
  }

  public static Object valueOf(byte[] bytes) {
    try (ObjectInputStream in = new ObjectInputStream(new ByteSource(bytes))) {
      return in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalArgumentException("Cannot read a serialized value: " + e, e);
    }
  }
}
