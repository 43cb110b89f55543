package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.order.Cuts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What each slice needs of the partitions that it shares with others. It gets copies of the pieces
 * in which its rows' frames begin or end, and a span for each run of pieces between those.
 *
 * <pre>
 * pieces    0  1  2  3  4  5  6  7  8  9
 *           span |copies| span  | own  |      ROWS 1000 PRECEDING
 * </pre>
 */
final class SliceNeeds {
  private final List<WindowCall<Integer>> calls;
  private final Pieces pieces;
  private final Census.Table census;

  /** Each slice's own pieces. */
  private final List<Pieces.Run> slices = new ArrayList<>();

  private final int[] sliceOfPiece;
  private final List<List<Integer>> copiesOfPiece;
  private final List<List<Pieces.Run>> spansOfSlice = new ArrayList<>();

  SliceNeeds(BlockWindow window, Cuts cuts, @Nullable Census counted) {
    calls = window.calls();
    pieces = new Pieces(cuts);
    census = new Census.Table(counted, window, pieces);
    sliceOfPiece = new int[pieces.size()];
    copiesOfPiece = Stream.<List<Integer>>generate(ArrayList::new).limit(pieces.size()).toList();
    chooseSlices(cuts.bounds().stream().mapToInt(bound -> pieces.pieceOf(bound.key())).toArray());
    for (int slice = 0; slice < slices.size(); slice++) {
      Pieces.Run own = slices.get(slice);
      Arrays.fill(sliceOfPiece, own.from(), own.to(), slice);
      spansOfSlice.add(new ArrayList<>());
      // Only its first and its last partition can go on in another slice.
      for (Pieces.Run partition :
          Stream.of(pieces.partitionOf(own.from()), pieces.partitionOf(own.to() - 1))
              .filter(Objects::nonNull)
              .distinct()
              .toList()) {
        addNeeds(slice, within(partition, own), partition);
      }
    }
  }

  Pieces pieces() {
    return pieces;
  }

  int slices() {
    return slices.size();
  }

  int sliceOf(int piece) {
    return sliceOfPiece[piece];
  }

  /** The other slices that need each of a piece's rows. */
  List<Integer> copiesOf(int piece) {
    return copiesOfPiece.get(piece);
  }

  List<Pieces.Run> spansOf(int slice) {
    return spansOfSlice.get(slice);
  }

  /** The slice's least key, if all of its rows are of one partition; otherwise null. */
  @Nullable Key startInPartition(int slice) {
    Pieces.Run own = slices.get(slice);
    Pieces.Run partition = pieces.partitionOf(own.from());
    return partition != null && own.to() <= partition.to()
        ? new Key(pieces.start(own.from()))
        : null;
  }

  /** For a slice's first row, the ties of its partition that come before its own tie. */
  long tiesBefore(int slice, BlockCursor row) {
    int first = slices.get(slice).from();
    int piece =
        pieces.pieceOf(
            Arrays.copyOfRange(row.bytes(), row.keyOffset(), row.keyOffset() + row.keyLength()));
    Pieces.Run partition = pieces.partitionOf(piece);
    return partition == null || partition.from() >= first
        ? 0
        : census.ties(partition.from(), pieces.tieOf(piece).from());
  }

  /** Leaves out a bound if more rows would be copied across it than the slice before it has. */
  private void chooseSlices(int[] bounds) {
    int from = 0;
    for (int at = 0; at < bounds.length; at++) {
      int bound = bounds[at];
      Pieces.Run partition = pieces.partitionOf(bound);
      long copied = 0;
      if (partition != null && partition.from() < bound) {
        Pieces.Run before = new Pieces.Run(at == 0 ? 0 : bounds[at - 1], bound);
        Pieces.Run after =
            new Pieces.Run(bound, at + 1 < bounds.length ? bounds[at + 1] : pieces.size());
        copied =
            census.rows(wholeFrames(within(partition, after), partition).from(), bound)
                + census.rows(bound, wholeFrames(within(partition, before), partition).to());
      }
      if (copied <= census.rows(from, bound)) {
        slices.add(new Pieces.Run(from, bound));
        from = bound;
      }
    }
    slices.add(new Pieces.Run(from, pieces.size()));
  }

  private void addNeeds(int slice, Pieces.Run own, Pieces.Run partition) {
    List<Pieces.Run> copied = new ArrayList<>(List.of(wholeFrames(own, partition)));
    Pieces.Run ties = pieces.tieOf(own.from()).with(pieces.tieOf(own.to() - 1));
    Pieces.Run reach = ties;
    for (WindowCall<Integer> call : calls) {
      for (Edge edge : call.frame().edges()) {
        if (edge.isRemote()) {
          copied.addAll(piecesOf(call, edge, own, partition));
        }
        reach = edge.mayPrecedeTie() ? reach.with(Pieces.Run.at(partition.from())) : reach;
        reach = edge.mayFollowTie() ? reach.with(Pieces.Run.at(partition.to())) : reach;
      }
    }
    int[] ends =
        Stream.concat(Stream.of(own, ties, reach), copied.stream())
            .flatMapToInt(run -> IntStream.of(run.from(), run.to()))
            .sorted()
            .distinct()
            .toArray();
    for (int at = 0; at + 1 < ends.length; at++) {
      int from = ends[at];
      if (from >= own.from() && from < own.to()) {
        continue;
      }
      if (copied.stream().anyMatch(run -> from >= run.from() && from < run.to())) {
        copiesOfPiece.subList(from, ends[at + 1]).forEach(copies -> copies.add(slice));
      } else {
        spansOfSlice.get(slice).add(new Pieces.Run(from, ends[at + 1]));
      }
    }
  }

  /** A run's own pieces, and those of its frames whose functions need every row. */
  private Pieces.Run wholeFrames(Pieces.Run own, Pieces.Run partition) {
    return calls.stream()
        .filter(call -> call.function().needsEveryRow())
        .flatMap(
            call ->
                call.frame().edges().stream()
                    .flatMap(edge -> piecesOf(call, edge, own, partition).stream()))
        .reduce(own, Pieces.Run::with);
  }

  /** Where an edge of a run's rows falls. A run is empty if that is between two pieces. */
  private List<Pieces.Run> piecesOf(
      WindowCall<Integer> call, Edge edge, Pieces.Run own, Pieces.Run partition) {
    return switch (edge.kind()) {
      case PARTITION_START -> List.of(Pieces.Run.at(partition.from()));
      case PARTITION_END -> List.of(Pieces.Run.at(partition.to()));
      case TIE_START -> List.of(Pieces.Run.at(pieces.tieOf(own.from()).from()));
      case TIE_END -> List.of(Pieces.Run.at(pieces.tieOf(own.to() - 1).to()));
      case KEY_START, KEY_END ->
          census.piecesOf(Census.KeyEdge.of(call, edge), own).stream()
              .map(run -> within(partition, run))
              .toList();
      case ROW -> List.of(edge.isRemote() ? shifted(own, edge.offset(), partition) : own);
    };
  }

  private Pieces.Run shifted(Pieces.Run own, long offset, Pieces.Run partition) {
    long first = census.rows(partition.from(), own.from()) + offset;
    long last = census.rows(partition.from(), own.to()) - 1 + offset;
    if (last < first) {
      return own;
    } else if (last <= 0) {
      return Pieces.Run.at(partition.from());
    } else if (first >= census.rows(partition.from(), partition.to())) {
      return Pieces.Run.at(partition.to());
    }
    return new Pieces.Run(
        census.pieceOfRow(partition, first), census.pieceOfRow(partition, last) + 1);
  }

  private static Pieces.Run within(Pieces.Run outer, Pieces.Run run) {
    return new Pieces.Run(Math.max(outer.from(), run.from()), Math.min(outer.to(), run.to()));
  }
}
