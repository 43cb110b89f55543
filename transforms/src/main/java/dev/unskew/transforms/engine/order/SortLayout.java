package dev.unskew.transforms.engine.order;

import java.io.Serializable;

/**
 * The columns of the frames that are sorted: those that name a row's partition, one binary column
 * that orders the partition's rows, and then the values.
 *
 * @param partitionColumns how many columns name the partition. They must already be {@link
 *     KeyBytes}. With none, the whole table is one partition.
 */
public record SortLayout(int partitionColumns, int valueColumns) implements Serializable {
  public int width() {
    return partitionColumns + 1 + valueColumns;
  }
}
