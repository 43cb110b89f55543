package dev.unskew.transforms.engine.model;

import dev.unskew.transforms.engine.bytes.Bytes;
import java.io.Serializable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** An encoded key. Its text hides its value, which can be personal data. */
public final class Key implements Comparable<Key>, Serializable {
  private static final long serialVersionUID = 1;

  private final byte[] bytes;

  public Key(byte[] bytes) {
    this.bytes = bytes;
  }

  /** The bytes themselves, not a copy. */
  public byte[] bytes() {
    return bytes;
  }

  @Override
  public int compareTo(Key other) {
    return Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Key key && Arrays.equals(bytes, key.bytes);
  }

  @Override
  public int hashCode() {
    return (int) Bytes.hash(bytes);
  }

  @Override
  public String toString() {
    return "a key of " + bytes.length + " bytes";
  }
}
