package dev.unskew.pipelines.diagnose;

import dev.unskew.transforms.engine.model.Census;
import dev.unskew.transforms.engine.steps.Summarize;
import org.apache.beam.sdk.values.KV;

/** All that is kept of the counted keys. A table that is diagnosed alone is the left one. */
public record Findings(Census left, Census right, Overlap overlap)
    implements Summarize.Summary<KV<byte[], KV<Long, Long>>, Findings> {
  /** Takes a key, with all of its left and right rows. */
  @Override
  public void add(KV<byte[], KV<Long, Long>> counted) {
    byte[] key = counted.getKey();
    long leftRows = counted.getValue().getKey();
    long rightRows = counted.getValue().getValue();
    left.add(key, leftRows, KeyReader.isNull(key));
    right.add(key, rightRows, KeyReader.isNull(key));
    if (leftRows > 0 && rightRows > 0 && KeyReader.canMatch(key)) {
      overlap.addMatch(leftRows, rightRows);
    }
  }

  @Override
  public Findings merge(Findings other) {
    left.merge(other.left);
    right.merge(other.right);
    overlap.merge(other.overlap);
    return this;
  }
}
