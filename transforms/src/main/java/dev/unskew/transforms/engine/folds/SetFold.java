package dev.unskew.transforms.engine.folds;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.ArrayList;
import java.util.List;

/**
 * Counts distinct values by holding them. Only session windows need this; elsewhere a shuffle
 * removes the repeats.
 */
final class SetFold implements Fold {
  private static final int ENTRY_BYTES = 24;

  private final List<KeyTable> sets = new ArrayList<>();

  @Override
  public void grow(int groups) {
    while (sets.size() < groups) {
      sets.add(new KeyTable());
    }
  }

  @Override
  public void add(int group, Field value) {
    sets.get(group).add(value.array(), value.offset(), value.length());
  }

  @Override
  public void save(int group, ByteSink out) {
    KeyTable values = sets.get(group);
    int start = Fields.startNested(out);
    for (int id = 0; id < values.size(); id++) {
      Fields.writeBytes(out, values.array(), values.offset(id), values.length(id));
    }
    Fields.endNested(out, start);
  }

  @Override
  public void merge(int group, Field saved) {
    for (Field value = saved.children(); value.next(); ) {
      add(group, value);
    }
  }

  @Override
  public void finish(int group, ByteSink out) {
    Fields.writeLong(out, sets.get(group).size());
  }

  @Override
  public void reset(int group) {
    sets.get(group).clear();
  }

  @Override
  public long heapBytes(int groups) {
    return sets.stream().mapToLong(set -> (long) set.size() * ENTRY_BYTES + set.keyBytes()).sum();
  }
}
