package dev.unskew.transforms.sort;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import org.junit.jupiter.api.Test;

class RangeSampleTest {
  @Test
  void cutsATableOfFewDistinctRowsIntoRanges() {
    ByteSink rows = new ByteSink(0);
    for (int row = 0; row < 100_000; row++) {
      ByteSink key = new ByteSink(8);
      key.write(row % 20);
      BlockFormat.append(rows, 0, key, new ByteSink(0));
    }
    RowBlock block = BlockFormat.drain(rows);
    RangeSample sample = new RangeSample();
    for (long bytes = 0; bytes < 20 << 20; bytes += block.bytes().length) {
      sample.add(block);
    }
    assertThat(sample.bounds())
        .map(bound -> (int) bound[0])
        .hasSize(4)
        .doesNotHaveDuplicates()
        .allMatch(bound -> bound >= 2 && bound <= 18);
  }
}
