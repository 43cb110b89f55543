package dev.unskew.transforms.engine;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.blocks.HeapShare;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.UnskewMetrics;
import dev.unskew.transforms.detect.JoinSketch;
import dev.unskew.transforms.detect.SketchSides;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.PairTest;
import dev.unskew.transforms.engine.bytes.RowSink;
import dev.unskew.transforms.engine.bytes.TileCursor;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Size;
import dev.unskew.transforms.engine.model.TableStatistics;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.join.Branches;
import dev.unskew.transforms.join.JoinBlocks;
import dev.unskew.transforms.join.JoinMode;
import dev.unskew.transforms.join.MatchBlock;
import dev.unskew.transforms.join.PlanSource;
import dev.unskew.transforms.join.StreamJoin;
import dev.unskew.transforms.join.TableSize;
import dev.unskew.transforms.join.UnshuffledKeys;
import dev.unskew.transforms.join.Verdicts;
import dev.unskew.transforms.plan.Planner;
import dev.unskew.transforms.stored.StoredCoders;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.Contextful;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.MapValues;
import org.apache.beam.sdk.transforms.Requirements;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/**
 * Joins two sides of encoded rows: detect, plan, route, and join each cell.
 *
 * <pre>{@code
 * new BlockJoin(Rows.pack("Pack left", left, packer), Rows.pack("Pack right", right, packer), type, null)
 *     .underNewPlan(settings, true, 1)
 *     .unpack("Assemble", assembler, coder);
 * }</pre>
 *
 * <p>Checkpoints find state by the steps' names, so they must not change.
 */
public final class BlockJoin {
  /** Encodes the rows that one element holds. */
  public interface Packer<T> extends Serializable {
    void pack(T element, RowSink rows);
  }

  /** Expands the join's compact output into elements. See {@link TileCursor}. */
  public interface Unpacker<T> extends Serializable {
    void unpack(TileCursor tiles, Consumer<T> output);
  }

  /** One side, in blocks. */
  public record Rows(PCollection<RowBlock> blocks) {
    /** Makes a block of each element. */
    public static <T, P extends Packer<T>> Rows pack(
        String name, PCollection<T> elements, JobValue<P> packer) {
      return new Rows(
          elements
              .apply(name, packer.<T, RowBlock>parDo(Rows::pack))
              .setCoder(StoredCoders.rowBlock()));
    }

    private static <T> void pack(Packer<T> packer, T element, Consumer<RowBlock> output) {
      ByteSink rows = new ByteSink(BlockFormat.TARGET_BYTES);
      ByteSink noKey = new ByteSink(0);
      packer.pack(
          element,
          (key, value, offset, length, salt) -> {
            int flags =
                (key == null ? BlockFormat.NULL_KEY : 0)
                    | (salt == RowSink.NO_SALT ? 0 : BlockFormat.SALTED);
            BlockFormat.append(rows, flags, key == null ? noKey : key, value, offset, length);
            if (salt != RowSink.NO_SALT) {
              rows.writeInt((int) salt);
            }
          });
      output.accept(BlockFormat.drain(rows));
    }

    /** The rows of batched keys, as the bytes of blocks, keyed by their batch. */
    public PCollection<KV<Integer, byte[]>> batched(String name, Plan plan, HotKeyRule rule) {
      return JoinBlocks.batchedRows(name, blocks, PlanSource.fixed(plan, rule.named(), true))
          .apply(
              name + " as bytes",
              MapValues.into(TypeDescriptor.of(byte[].class)).via(RowBlock::bytes))
          .setCoder(KvCoder.of(VarIntCoder.of(), ByteArrayCoder.of()));
    }

    /** Turns the bytes from {@link #batched} back into rows. */
    public static Rows ofBytes(String name, PCollection<byte[]> bytes) {
      return new Rows(
          bytes
              .apply(name, MapElements.into(TypeDescriptor.of(RowBlock.class)).via(RowBlock::new))
              .setCoder(StoredCoders.rowBlock()));
    }
  }

  /** The result, in blocks of tiles. */
  public record Matches(PCollection<MatchBlock> blocks) {
    public <T, U extends Unpacker<T>> PCollection<T> unpack(
        String name, JobValue<U> unpacker, Coder<T> coder) {
      return blocks
          .apply(
              name,
              unpacker.<MatchBlock, T>parDo(
                  (own, block, output) -> own.unpack(block.tiles(), output)))
          .setCoder(coder);
    }
  }

  private final PCollectionList<RowBlock> sides;
  private final JoinMode mode;
  private final boolean bounded;

  /**
   * For an {@link Unpacker} that copies both sides' bytes into each row.
   *
   * @param condition what two rows of equal keys must pass to match; null for nothing. Plans for a
   *     join that has one are made from {@link PlanSettings#forCondition}.
   */
  public BlockJoin(Rows left, Rows right, JoinType type, @Nullable PairTest condition) {
    this(left, right, type, condition, true);
  }

  private BlockJoin(
      Rows left, Rows right, JoinType type, @Nullable PairTest condition, boolean copiesRows) {
    this.sides = PCollectionList.of(left.blocks()).and(right.blocks());
    this.mode =
        new JoinMode(type, copiesRows, Execution.of(left.blocks(), right.blocks()), condition);
    this.bounded =
        left.blocks().isBounded().and(right.blocks().isBounded()) == PCollection.IsBounded.BOUNDED;
  }

  /** For a caller that decodes each row of a tile once. */
  public static BlockJoin ofObjects(
      Rows left, Rows right, JoinType type, @Nullable PairTest condition) {
    return new BlockJoin(left, right, type, condition, false);
  }

  /** Fails, with the table's size, if this JVM cannot hold one copy of it and an index. */
  public static void requireRoomFor(Size table) {
    new TableSize(table.rows(), table.bytes(), Set.of()).requireRoom(1, HeapShare.HEAP_BYTES);
  }

  public static Plan plan(TableStatistics left, TableStatistics right, PlanSettings settings) {
    return Planner.plan(left, right, settings);
  }

  /**
   * Returns a plan that suits any left side, if there is one. That is so when the whole right side
   * is broadcast.
   */
  public static Optional<Plan> planForAnyLeft(TableStatistics right, PlanSettings settings) {
    return Planner.planForAnyLeft(right, settings);
  }

  /** See {@link Planner#recount}. */
  public static Plan recount(
      Plan ran, TableStatistics left, TableStatistics right, PlanSettings settings) {
    return Planner.recount(ran, left, right, settings);
  }

  /** Whether a plan shuffles some left rows, and joins others where they are. */
  public static boolean shufflesInPart(Plan plan, JoinType type) {
    Branches branches = Branches.neededBy(plan, type);
    return branches.shuffle() && branches.nullKeysInPlace();
  }

  /** The keys whose left rows a plan joins where they are. */
  public static KeyFilter unshuffledKeys(Plan plan, HotKeyRule rule) {
    return new UnshuffledKeys(plan, rule.named());
  }

  /**
   * Counts left rows in the join's metrics, for a caller that matched them to a broadcast itself.
   */
  public static void countJoinedInPlace(long keyedRows, long nullKeyRows) {
    UnskewMetrics.rows(JoinStrategy.BROADCAST).inc(keyedRows);
    UnskewMetrics.NULL_KEY_ROWS.inc(nullKeyRows);
  }

  /**
   * The output names of the right side's columns. A name that the left side also has gets the
   * suffix {@code _right}.
   */
  public static List<String> rightNames(List<String> left, List<String> right) {
    Set<String> taken = new HashSet<>(left);
    taken.addAll(right);
    List<String> names = new ArrayList<>();
    for (String name : right) {
      String unique = name;
      if (left.contains(name)) {
        do {
          unique += "_right";
        } while (!taken.add(unique));
      }
      names.add(unique);
    }
    return names;
  }

  /** Measures both sides in the job, and gives the plan of each window. */
  public PCollection<Plan> plans(JobValue<PlanSettings> settings) {
    return plans(settings, false);
  }

  /**
   * A plan with a Bloom filter is valid only for this input, so it must not be handed to the
   * caller.
   */
  private PCollection<Plan> plans(JobValue<PlanSettings> settings, boolean mayFilter) {
    Execution execution = mode.execution();
    Contextful.Fn<JoinSketch, Plan> plan =
        (sketch, context) ->
            sketch.plan(settings.get(context::sideInput).forHeap(execution.sideInputHeap()));
    return sides
        .apply(
            "Detect",
            new SketchSides(
                settings.isFixed()
                    ? settings.fixedValue().rule().candidates()
                    : KeyFilter.everyKey(),
                mayFilter))
        .apply(
            "Plan",
            MapElements.into(TypeDescriptor.of(Plan.class))
                .via(Contextful.fn(plan, Requirements.requiresSideInputs(settings.sideInputs()))))
        .setCoder(StoredCoders.plan());
  }

  /**
   * Joins under a plan that the job makes, so the graph has every branch that the settings allow.
   *
   * @param nullKeys whether rows with null keys are likely enough to get a branch of their own
   */
  public Matches underNewPlan(JobValue<PlanSettings> settings, boolean nullKeys, int waves) {
    // StreamJoin has no side inputs, which waves and a forced broadcast both need.
    if (mode.execution().avoidsSideInputs()
        && waves == 1
        && settings.isFixed()
        && settings.fixedValue().strategy() != JoinStrategy.BROADCAST) {
      PCollection<MatchBlock> matches =
          sides.apply("Join by window", new StreamJoin(settings.fixedValue(), mode));
      return new Matches(Verdicts.settle(matches, mode, null));
    }
    KeyFilter named = settings.isFixed() ? settings.fixedValue().rule().named() : KeyFilter.noKey();
    PlanSource plan = PlanSource.madeInJob(plans(settings, bounded), named, waves);
    boolean broadcast = !settings.isFixed() || settings.fixedValue().mayBroadcast();
    Branches branches =
        bounded ? new Branches(true, broadcast, broadcast || nullKeys) : Branches.SHUFFLE_ONLY;
    return join(plan, branches, waves);
  }

  /**
   * Joins with a plan made earlier. The plan's route for named keys applies to the keys that {@code
   * rule} names.
   *
   * @param madeForWorkers whether the plan was made from this input and for the workers' heap. If
   *     not, the job first checks that the broadcast rows fit.
   */
  public Matches under(Plan plan, HotKeyRule rule, int waves, boolean madeForWorkers) {
    Branches branches = bounded ? Branches.neededBy(plan, mode.type()) : Branches.SHUFFLE_ONLY;
    return join(PlanSource.fixed(plan, rule.named(), madeForWorkers), branches, waves);
  }

  /** Joins all keys but the batched ones, for a caller that runs those in later pipelines. */
  public Matches exceptBatches(Plan plan, HotKeyRule rule) {
    return join(
        PlanSource.fixed(plan, rule.named(), false),
        Branches.neededBy(plan, mode.type()),
        JoinBlocks.NO_BATCHES);
  }

  /**
   * Joins only the keys that the plan shuffles. It suits rows that {@link Rows#batched} set aside,
   * and a caller that joins the {@link #unshuffledKeys} itself.
   */
  public Matches byShuffle(Plan plan, HotKeyRule rule) {
    return join(PlanSource.fixed(plan, rule.named(), true), Branches.SHUFFLE_ONLY, 1);
  }

  private Matches join(PlanSource plan, Branches branches, int waves) {
    PCollection<MatchBlock> matches =
        sides.apply("Join", new JoinBlocks(plan, mode, branches, waves));
    return new Matches(Verdicts.settle(matches, mode, plan.fixedPlan()));
  }
}
