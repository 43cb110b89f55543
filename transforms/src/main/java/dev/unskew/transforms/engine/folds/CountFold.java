package dev.unskew.transforms.engine.folds;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.Arrays;

/** Counts values. */
final class CountFold implements Fold {
  private long[] counts = {};

  @Override
  public void grow(int groups) {
    counts = Arrays.copyOf(counts, groups);
  }

  @Override
  public void add(int group, Field value) {
    increment(group);
  }

  void increment(int group) {
    counts[group]++;
  }

  long count(int group) {
    return counts[group];
  }

  @Override
  public void save(int group, ByteSink out) {
    Fields.writeLong(out, counts[group]);
  }

  @Override
  public void merge(int group, Field saved) {
    counts[group] += saved.asLong();
  }

  @Override
  public void merge(int group, int other) {
    counts[group] += counts[other];
  }

  @Override
  public void reset(int group) {
    counts[group] = 0;
  }

  @Override
  public long heapBytes(int groups) {
    return (long) groups * Long.BYTES;
  }
}
