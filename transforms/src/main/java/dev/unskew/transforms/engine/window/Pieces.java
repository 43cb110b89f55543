package dev.unskew.transforms.engine.window;

import static java.util.Objects.requireNonNullElse;

import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.order.Cut;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.KeyRanges;
import dev.unskew.transforms.engine.order.SortRows;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The ranges of keys between all cuts, numbered in order. A divided partition or tie also has a cut
 * at each of its ends, so it is a run of whole pieces. Slices and spans are such runs too.
 */
final class Pieces {
  /** The pieces from {@code from} up to {@code to}. */
  record Run(int from, int to) {
    static Run at(int piece) {
      return new Run(piece, piece);
    }

    /** The least run that covers both. */
    Run with(Run other) {
      return new Run(Math.min(from, other.from), Math.max(to, other.to));
    }
  }

  private final List<byte[]> starts;
  private final KeyRanges ranges;

  /** For each piece, the divided partition and the divided tie that it is part of, or null. */
  private final @Nullable Run[] partitions;

  private final @Nullable Run[] ties;

  Pieces(Cuts cuts) {
    List<Cut> all = Stream.concat(cuts.bounds().stream(), cuts.marks().stream()).toList();
    Set<Key> dividedPartitions = prefixes(all, Cut::partitionLength);
    dividedPartitions.retainAll(prefixes(cuts.bounds(), Cut::partitionLength));
    Set<Key> dividedTies = prefixes(all, Cut::tieLength);
    Set<Key> keys = new TreeSet<>();
    all.forEach(cut -> keys.add(new Key(cut.key())));
    Stream.concat(dividedPartitions.stream(), dividedTies.stream())
        .forEach(prefix -> keys.addAll(List.of(prefix, new Key(after(prefix)))));
    starts = keys.stream().map(Key::bytes).toList();
    ranges = newRanges();
    partitions = runsOf(dividedPartitions);
    ties = runsOf(dividedTies);
  }

  /** Finds each row's piece, for one thread. */
  KeyRanges newRanges() {
    return new KeyRanges(starts);
  }

  int size() {
    return ranges.size();
  }

  byte[] start(int piece) {
    return ranges.start(piece);
  }

  int pieceOf(byte[] key) {
    return ranges.rangeOf(key, key.length);
  }

  /** Null unless the piece is in a partition that several slices share. */
  @Nullable Run partitionOf(int piece) {
    return partitions[piece];
  }

  /** The least run around a piece that divides no tie. */
  Run tieOf(int piece) {
    return requireNonNullElse(ties[piece], new Run(piece, piece + 1));
  }

  private static Set<Key> prefixes(List<Cut> cuts, ToIntFunction<Cut> length) {
    return cuts.stream()
        .filter(cut -> length.applyAsInt(cut) > 0)
        .map(cut -> new Key(Arrays.copyOf(cut.key(), length.applyAsInt(cut))))
        .collect(Collectors.toCollection(HashSet::new));
  }

  private @Nullable Run[] runsOf(Set<Key> prefixes) {
    @Nullable Run[] runs = new Run[size()];
    for (Key prefix : prefixes) {
      Run run = new Run(pieceOf(prefix.bytes()), pieceOf(after(prefix)));
      Arrays.fill(runs, run.from(), run.to(), run);
    }
    return runs;
  }

  private static byte[] after(Key prefix) {
    return SortRows.after(prefix.bytes(), prefix.bytes().length);
  }
}
