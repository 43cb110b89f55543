package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.write.JobCommit;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.detect.JoinSketch;
import dev.unskew.transforms.detect.SketchSides;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.join.Branches;
import dev.unskew.transforms.join.JoinBlocks;
import dev.unskew.transforms.join.PlanSource;
import java.io.Serializable;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.options.ValueProvider;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * A join as one pipeline, which plans and commits by itself. With no plan at hand the graph has
 * every branch, and batches run as waves.
 */
public record JoinInOneJob(JoinType type, KeyFilter candidates, int waves) {
  /** All that depends on the files and the thresholds. */
  public static final class Setup implements Serializable {
    private static final long serialVersionUID = 1;

    private final Input left;
    private final Input right;
    private final RowAssembler assembler;
    private final PlanSettings settings;
    private final JobCommit output;

    public Setup(JoinTables tables, PlanSettings settings, JobCommit output) {
      this.left = Input.of(tables, Side.LEFT);
      this.right = Input.of(tables, Side.RIGHT);
      this.assembler = tables.assembler();
      this.settings = settings;
      this.output = output;
    }

    private Input input(Side side) {
      return side == Side.LEFT ? left : right;
    }
  }

  private record Input(Scan table, RowPacker packer) implements Serializable {
    static Input of(JoinTables tables, Side side) {
      return new Input(tables.table(side).scan().select(tables.columns(side)), tables.packer(side));
    }
  }

  public void addTo(Pipeline pipeline, ValueProvider<Setup> provider) {
    JobValue.Source<Setup> setup = new JobValue.Source<>(pipeline, provider);
    PCollectionList<RowBlock> sides =
        PCollectionList.of(blocks(pipeline, setup, Side.LEFT))
            .and(blocks(pipeline, setup, Side.RIGHT));
    PCollection<Plan> plans =
        sides
            .apply("Detect", new SketchSides(candidates))
            .apply(
                "Plan",
                setup
                    .part("thresholds", whole -> whole.settings)
                    .<JoinSketch, Plan>parDo(
                        (settings, sketch, plan) -> plan.accept(sketch.plan(settings))));
    PlanSource plan = PlanSource.madeInJob(plans, candidates, waves);
    JoinBlocks join = JoinBlocks.inWaves(plan, type, new Branches(true, true, true), waves);
    PCollection<Frame> rows =
        RowAssembler.rows(
            sides.apply("Join", join), setup.part("layout", whole -> whole.assembler));
    TableSink.committedByJob(setup.part("output", whole -> whole.output)).write(rows);
  }

  private static PCollection<RowBlock> blocks(
      Pipeline pipeline, JobValue.Source<Setup> setup, Side side) {
    String label = JoinTables.label(side);
    JobValue<Scan> table = setup.part(label + " files", whole -> whole.input(side).table());
    JobValue<RowPacker> packer = setup.part(label + " keys", whole -> whole.input(side).packer());
    return pipeline
        .apply("Read " + label, Scan.read(table))
        .apply(
            "Pack " + label,
            packer.<Frame, RowBlock>parDo((own, rows, blocks) -> blocks.accept(own.pack(rows))))
        .setCoder(RowBlock.coder());
  }
}
