package dev.unskew.tables;

import dev.unskew.transforms.engine.rows.Frame;
import java.util.List;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * Rows of one schema, from one or more branches of a pipeline. To merge branches, Flink encodes
 * every frame, which also loses its dictionaries. So a step that can take each branch by itself
 * should.
 */
public record Parts(List<PCollection<Frame>> branches) {
  public static Parts of(PCollection<Frame> rows) {
    return new Parts(List.of(rows));
  }

  public PCollectionList<Frame> asList() {
    return PCollectionList.of(branches);
  }

  /** Adds a step of this name if there are several branches. */
  public PCollection<Frame> merged(String name) {
    return branches.size() == 1 ? branches.get(0) : asList().apply(name, Flatten.pCollections());
  }
}
