package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.keys.KeySample;
import dev.unskew.pipelines.table.keys.KeySampler;
import dev.unskew.pipelines.table.keys.NearMisses;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.model.SideSketch;
import dev.unskew.transforms.engine.model.TableStatistics;
import dev.unskew.transforms.engine.steps.Summarize;

/**
 * What one pass over a side of a join finds: its size, its heavy keys, and a sample of their
 * spellings. It takes every row, because a sample misses keys of sorted files.
 */
public final class Survey implements Summarize.Summary<Frame, Survey> {
  private static final long serialVersionUID = 1;

  private final RowPacker packer;
  private final KeySampler sampler;
  private final KeyFilter candidates;
  private final SideSketch sketch = new SideSketch();
  private final KeySample spellings = new KeySample();

  public Survey(RowJoin join, Side side) {
    packer = join.packer(side);
    sampler = NearMisses.sampler(join.keys(), side, packer.rows());
    candidates = join.settings().rule().candidates();
  }

  @Override
  public void add(Frame frame) {
    KeyFilter.Matcher matcher = candidates.newMatcher();
    packer.pack(
        frame,
        (key, value, offset, length, salt) -> {
          if (key == null) {
            sketch.addNullKey(length);
          } else {
            sketch.add(key.array(), 0, key.size(), length, matcher);
          }
        });
    sampler.add(frame, spellings);
  }

  @Override
  public Survey merge(Survey other) {
    sketch.merge(other.sketch);
    spellings.merge(other.spellings);
    return this;
  }

  public TableStatistics statistics() {
    return sketch.statistics();
  }

  KeySample spellings() {
    return spellings;
  }
}
