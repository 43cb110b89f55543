package dev.unskew.pipelines.table.file;

import java.io.IOException;

/** A failure of a disk or a network, which says nothing about what a file holds. */
public final class StorageException extends IOException {
  private static final long serialVersionUID = 1;

  public StorageException(String path, Exception cause) {
    super(path + ": " + cause.getMessage(), cause);
  }
}
