package dev.unskew.transforms.join;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.TileCursor;
import dev.unskew.transforms.engine.model.Forecast;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.KeyPlan;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Route;
import dev.unskew.transforms.engine.model.Side;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.beam.sdk.values.KV;
import org.junit.jupiter.api.Test;

class RouterTest {
  private static final byte[] HOT = {'h'};

  @Test
  void aRecomputedPartitionGetsTheSameSalts() {
    List<String> ids =
        new ArrayList<>(IntStream.rangeClosed(1, 1000).mapToObj(id -> "" + id).toList());
    Map<String, Integer> first = cellsOf(route(ids));
    Collections.shuffle(ids, new Random(1));

    assertThat(cellsOf(route(ids))).isEqualTo(first).hasSize(1000);
    assertThat(first.values().stream().distinct()).hasSize(16);
  }

  @Test
  void identicalRowsAreCountedNotRepeated() {
    List<String> rows = IntStream.range(0, 90_000).mapToObj(row -> "value " + row % 3).toList();
    List<KV<Integer, RowBlock>> blocks = route(rows);

    assertThat(blocks.stream().mapToInt(block -> block.getValue().bytes().length).sum())
        .isLessThan(200);
    RowGroups left = groups(blocks.stream().map(KV::getValue).toList());
    assertThat(tileSizes(left, new RowGroups()).stream().mapToLong(size -> size).sum())
        .isEqualTo(90_000);
  }

  @Test
  void aLargeProductLeavesInBoundedBlocks() {
    RowGroups rows =
        groups(List.of(block(IntStream.range(0, 3000).mapToObj(id -> "" + id).toList())));
    List<Long> sizes = tileSizes(rows, rows);

    assertThat(sizes.stream().mapToLong(size -> size).sum()).isEqualTo(9_000_000);
    assertThat(Collections.max(sizes)).isLessThan(50_000);
  }

  /** The output rows that each block of a left join stands for. */
  private static List<Long> tileSizes(RowGroups left, RowGroups right) {
    List<Long> sizes = new ArrayList<>();
    MatchWriter writer =
        new MatchWriter(
            new ByteSink(0),
            true,
            (block, bytes) -> {
              long rows = 0;
              for (TileCursor tile = block.tiles(); tile.next(); ) {
                rows += count(tile.left()) * count(tile.right());
              }
              sizes.add(rows);
            });
    writer.joinLeft(left, right, JoinType.LEFT);
    writer.finish();
    return sizes;
  }

  private static long count(TileCursor.Rows rows) {
    return IntStream.range(0, rows.size()).mapToLong(rows::count).sum();
  }

  private static RowGroups groups(List<RowBlock> blocks) {
    RowGroups groups = new RowGroups();
    for (RowBlock block : blocks) {
      for (BlockCursor row = new BlockCursor(block); row.next(); ) {
        groups.add(row, row.keyHash());
      }
    }
    return groups;
  }

  private static List<KV<Integer, RowBlock>> route(List<String> values) {
    KeyPlan hot = new KeyPlan(new Key(HOT), 0, 0, 0, new Route(JoinStrategy.SALTED, 16, 1, 1, 0));
    Forecast none = new Forecast(0, 0, 0, 0, 0, 0);
    Plan plan = new Plan(1, List.of(hot), Route.STANDARD, Route.STANDARD, none, List.of());
    Router router =
        new Router(
            new Router.Task(Side.LEFT, JoinType.LEFT, 1, true, false),
            new Routes(plan, KeyFilter.noKey()),
            1 << 20);
    List<KV<Integer, RowBlock>> blocks = new ArrayList<>();
    router.route(block(values), blocks::add);
    router.drain(blocks::add);
    return blocks;
  }

  private static RowBlock block(List<String> values) {
    ByteSink rows = new ByteSink(0);
    values.forEach(value -> BlockFormat.append(rows, 0, sink(HOT), sink(value.getBytes(UTF_8))));
    return BlockFormat.drain(rows);
  }

  private static ByteSink sink(byte[] bytes) {
    ByteSink sink = new ByteSink(0);
    sink.write(bytes);
    return sink;
  }

  private static Map<String, Integer> cellsOf(List<KV<Integer, RowBlock>> blocks) {
    Map<String, Integer> cells = new HashMap<>();
    for (KV<Integer, RowBlock> block : blocks) {
      for (BlockCursor row = new BlockCursor(block.getValue()); row.next(); ) {
        cells.put(
            new String(row.bytes(), row.valueOffset(), row.valueLength(), UTF_8), block.getKey());
      }
    }
    return cells;
  }
}
