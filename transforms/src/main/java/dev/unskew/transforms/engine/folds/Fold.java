package dev.unskew.transforms.engine.folds;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Vector;

/**
 * The state of one aggregate function, for groups that are numbered from zero. One thread uses one
 * instance. Streaming checkpoints hold what {@link #save} writes.
 */
public interface Fold {
  /** Makes room for this many groups. New groups have no values. */
  void grow(int groups);

  /** Takes a value that is not null. */
  void add(int group, Field value);

  /** Takes each row's value. As in SQL, nulls are skipped. */
  default void add(int[] groups, Vector values) {
    Field value = new Field();
    for (int row = 0; row < groups.length; row++) {
      if (!value.at(values.bytes(), values.start(row)).isNull()) {
        add(groups[row], value);
      }
    }
  }

  /** Appends a group's state, as one field. */
  void save(int group, ByteSink out);

  /** Takes a saved state that is not null. */
  void merge(int group, Field saved);

  /** Takes the values of another group, which keeps them too. */
  default void merge(int group, int other) {
    ByteSink state = new ByteSink(32);
    save(other, state);
    Field saved = new Field().at(state.array(), 0);
    if (!saved.isNull()) {
      merge(group, saved);
    }
  }

  /** Appends a group's result, as one field. */
  default void finish(int group, ByteSink out) {
    save(group, out);
  }

  /** Forgets a group's values. */
  void reset(int group);

  /** Forgets the values of the first groups. */
  default void clear(int groups) {
    for (int group = 0; group < groups; group++) {
      reset(group);
    }
  }

  /** An estimate of the heap that this many groups take. */
  long heapBytes(int groups);
}
