package dev.unskew.transforms.engine.bytes;

/** Encoded rows, by their numbers. */
public interface EncodedRows {
  /** The array that holds a row. */
  byte[] bytes(int row);

  int offset(int row);

  int length(int row);
}
