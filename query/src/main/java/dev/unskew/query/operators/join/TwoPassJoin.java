package dev.unskew.query.operators.join;

import dev.unskew.tables.Parts;
import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.jspecify.annotations.Nullable;

/**
 * Follows a plan that broadcasts some keys and shuffles the others, with one read of the left side
 * for each. A single read would have two consumers, so Spark would cache it and Flink would write
 * it to disk. This way, too, the rows of hot keys are never packed, and keep their dictionaries.
 *
 * <pre>
 * left, other keys ---- shuffle join with the right ------------+
 *                                                               +-- output
 * left, hot keys ------ look-up in those keys' right rows ------+
 * </pre>
 *
 * @param readAgain gives a side's rows from a read of their own
 */
public record TwoPassJoin(
    JoinOperator join, Plan plan, Function<Side, PCollection<Frame>> readAgain)
    implements JoinMethod {
  /** Spark holds all that a look-up makes of one frame, so a key must not multiply it by more. */
  private static final int MOST_RIGHT_ROWS = 100;

  private static final TupleTag<Frame> LEFT = new TupleTag<>("left");
  private static final TupleTag<Frame> RIGHT = new TupleTag<>("right");
  private static final TupleTag<Frame> LEFT_AGAIN = new TupleTag<>("left again");
  private static final TupleTag<Frame> RIGHT_AGAIN = new TupleTag<>("right again");

  /** A look-up cannot find unmatched right rows, or take a key that has many. */
  public static boolean suits(JoinOperator join, Plan plan) {
    PlanSettings settings = join.settings();
    return BlockJoin.shufflesInPart(plan, settings.type())
        && !settings.type().keepsUnmatchedRight()
        && settings.rule().goesBySize()
        && plan.rest().strategy() != JoinStrategy.BROADCAST
        && plan.hotKeys().stream()
            .filter(key -> key.route().strategy() == JoinStrategy.BROADCAST)
            .allMatch(key -> key.rightRows() <= MOST_RIGHT_ROWS);
  }

  @Override
  public Parts apply(String name, PCollection<Frame> left, Supplier<PCollection<Frame>> right) {
    PCollectionTuple reads =
        PCollectionTuple.of(LEFT, left)
            .and(RIGHT, right.get())
            .and(LEFT_AGAIN, readAgain.apply(Side.LEFT));
    if (plan.uses(JoinStrategy.BROADCAST)) {
      reads = reads.and(RIGHT_AGAIN, readAgain.apply(Side.RIGHT));
    }
    return new Parts(reads.apply(name, PTransform.compose(this::bothPasses)).getAll());
  }

  private PCollectionList<Frame> bothPasses(PCollectionTuple reads) {
    return PCollectionList.of(shuffle(reads.get(LEFT), reads.get(RIGHT)))
        .and(lookUp(reads.get(LEFT_AGAIN), reads.has(RIGHT_AGAIN) ? reads.get(RIGHT_AGAIN) : null));
  }

  private PCollection<Frame> shuffle(PCollection<Frame> left, PCollection<Frame> right) {
    JobValue<JoinOperator> operator = JobValue.fixed(join);
    PCollection<Frame> others =
        keep("Other keys", left, Side.LEFT, broadcastKeys().negate(), false);
    BlockJoin engine =
        join.engine(
            BlockJoin.Rows.pack("Pack left", others, operator.map(JoinOperator::left)),
            BlockJoin.Rows.pack("Pack right", right, operator.map(JoinOperator::right)));
    return JoinOperator.assemble(operator, engine.byShuffle(plan, rule()));
  }

  /** Left rows that are known to have no match go this way too, if the join keeps them. */
  private PCollection<Frame> lookUp(PCollection<Frame> left, @Nullable PCollection<Frame> right) {
    boolean keepsUnmatched = join.settings().type().keepsUnmatchedLeft();
    KeyFilter leftKeys = keepsUnmatched ? BlockJoin.unshuffledKeys(plan, rule()) : broadcastKeys();
    return LookUp.broadcasting(
        join,
        broadcastKeys(),
        keep("Hot keys", left, Side.LEFT, leftKeys, keepsUnmatched),
        right == null ? null : keep("Their right rows", right, Side.RIGHT, broadcastKeys(), false));
  }

  private KeyFilter broadcastKeys() {
    return BlockJoin.unshuffledKeys(plan.withFilter(null), rule());
  }

  private HotKeyRule rule() {
    return join.settings().rule();
  }

  private PCollection<Frame> keep(
      String name, PCollection<Frame> rows, Side side, KeyFilter keys, boolean nullKeys) {
    return rows.apply(name, ParDo.of(new KeepKeysFn(join.packer(side), keys, nullKeys)))
        .setCoder(Frame.coder());
  }
}
