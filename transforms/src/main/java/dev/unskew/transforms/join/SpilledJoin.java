package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.engine.bytes.Bytes;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Joins rows that lie on disk, with one part of each side in memory at a time.
 *
 * <p>If one side fits in memory, the other is streamed against it. Otherwise both are partitioned
 * by key, and each pair of partitions is joined the same way. A single key that is too large on
 * both sides cannot be partitioned, so each of its left parts is joined to each right part.
 */
final class SpilledJoin implements AutoCloseable {
  /** The partitions' buffers take 4 MB at most. */
  private static final int PARTITIONS = 16;

  private final Spill spill;
  private final long budget;
  private final int depth;
  private final SpilledRows left;
  private final SpilledRows right;

  SpilledJoin(Spill spill, long budget) {
    this(spill, budget, 0);
  }

  private SpilledJoin(Spill spill, long budget, int depth) {
    this.spill = spill;
    this.budget = budget;
    this.depth = depth;
    left = new SpilledRows(spill, budget / 2);
    right = new SpilledRows(spill, budget / 2);
  }

  /** Takes a row whose key is not null. */
  void add(BlockCursor row) {
    (row.is(BlockFormat.RIGHT) ? right : left).add(row, row.keyHash());
  }

  void join(JoinType type, RowMatcher matches) {
    if (!joinIfOneSideFits(type, matches)) {
      if (left.sharesOneHashWith(right)) {
        joinParts(left::forEachPart, right::forEachPart, type, matches);
      } else {
        joinPartitions(type, matches);
      }
    }
  }

  @Override
  public void close() {
    try (right) {
      left.close();
    }
  }

  private boolean joinIfOneSideFits(JoinType type, RowMatcher matches) {
    RowGroups wholeRight = right.whole();
    if (wholeRight != null) {
      joinParts(left::forEachPart, action -> action.accept(wholeRight), type, matches);
      return true;
    }
    RowGroups wholeLeft = left.whole();
    if (wholeLeft != null) {
      joinParts(action -> action.accept(wholeLeft), right::forEachPart, type, matches);
    }
    return wholeLeft != null;
  }

  /** A row is unmatched only if no part of the other side has a match for it. */
  private static void joinParts(Parts lefts, Parts rights, JoinType type, RowMatcher matches) {
    lefts.forEach(
        leftPart -> {
          BitSet matched = new BitSet();
          rights.forEach(rightPart -> matches.match(leftPart, rightPart, type, matched));
          matches.writeLeftAlone(leftPart, matched, type);
        });
    if (type.keepsUnmatchedRight()) {
      rights.forEach(
          rightPart -> {
            BitSet matched = new BitSet();
            lefts.forEach(leftPart -> matches.markRight(leftPart, rightPart, matched));
            matches.writeUnmatchedRight(rightPart, matched);
          });
    }
  }

  private void joinPartitions(JoinType type, RowMatcher matches) {
    List<SpilledJoin> partitions =
        Stream.generate(() -> new SpilledJoin(spill, budget, depth + 1)).limit(PARTITIONS).toList();
    try {
      // Each level needs a different hash, because these keys all fell in the same partition at
      // every earlier level.
      Consumer<BlockCursor> deal =
          row ->
              partitions.get(Bytes.bucket(Bytes.mix(row.keyHash() + depth), PARTITIONS)).add(row);
      left.forEachRow(deal);
      right.forEachRow(deal);
      close();
      for (SpilledJoin partition : partitions) {
        partition.join(type, matches);
        partition.close();
      }
    } finally {
      partitions.forEach(SpilledJoin::close);
    }
  }

  @FunctionalInterface
  private interface Parts {
    void forEach(Consumer<RowGroups> action);
  }
}
