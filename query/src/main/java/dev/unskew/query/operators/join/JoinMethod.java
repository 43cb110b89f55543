package dev.unskew.query.operators.join;

import dev.unskew.tables.Parts;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/** One way to add a join's steps to a pipeline. */
@FunctionalInterface
public interface JoinMethod {
  /** A method that reads the right table by itself never asks for the right's rows. */
  Parts apply(String name, PCollection<Frame> left, Supplier<PCollection<Frame>> right);

  /** Measures both sides and plans in the job. Batches run as this many waves. */
  static JoinMethod plannedInJob(
      JobValue<JoinOperator> join,
      BiFunction<BlockJoin.Rows, BlockJoin.Rows, BlockJoin> engine,
      int waves) {
    return onEngine(
        join,
        (left, right) ->
            engine.apply(left, right).underNewPlan(join.map(JoinOperator::settings), true, waves));
  }

  /** Follows a plan. See {@link BlockJoin#under} for {@code madeForWorkers}. */
  static JoinMethod under(JoinOperator join, Plan plan, boolean madeForWorkers) {
    return onEngine(
        JobValue.fixed(join),
        (left, right) ->
            join.engine(left, right).under(plan, join.settings().rule(), 1, madeForWorkers));
  }

  /** Packs both sides into blocks, has the engine match them, and makes rows of the matches. */
  static JoinMethod onEngine(
      JobValue<JoinOperator> join,
      BiFunction<BlockJoin.Rows, BlockJoin.Rows, BlockJoin.Matches> match) {
    return (name, left, right) ->
        Parts.of(
            PCollectionList.of(left)
                .and(right.get())
                .apply(
                    name,
                    PTransform.compose(
                        (PCollectionList<Frame> sides) ->
                            JoinOperator.assemble(
                                join,
                                match.apply(
                                    BlockJoin.Rows.pack(
                                        "Pack left", sides.get(0), join.map(JoinOperator::left)),
                                    BlockJoin.Rows.pack(
                                        "Pack right",
                                        sides.get(1),
                                        join.map(JoinOperator::right)))))));
  }
}
