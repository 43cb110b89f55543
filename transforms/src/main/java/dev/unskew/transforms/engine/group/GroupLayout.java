package dev.unskew.transforms.engine.group;

import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.folds.Measure;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The columns of the frames that are grouped: the keys, and then one for each measure.
 *
 * @param keys how many columns make the key. They must already be {@link KeyBytes}.
 */
public record GroupLayout(int keys, List<Measure> measures) implements Serializable {
  public int width() {
    return keys + measures.size();
  }

  /** The positions, among the measures, of the distinct counts. */
  public int[] distinctMeasures() {
    return IntStream.range(0, measures.size()).filter(this::isDistinct).toArray();
  }

  boolean isDistinct(int measure) {
    return measures.get(measure).function() == FoldFunction.DISTINCT;
  }

  /**
   * Whether the input has several consumers, since each distinct count has a shuffle of its own.
   */
  public boolean forksRows() {
    return distinctMeasures().length > 1;
  }
}
