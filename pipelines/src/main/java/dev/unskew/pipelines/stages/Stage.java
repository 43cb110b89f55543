package dev.unskew.pipelines.stages;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Counters;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.JoinCounts;
import dev.unskew.pipelines.run.Progress;
import dev.unskew.query.operators.Compiler;
import dev.unskew.query.operators.SlicedOperator;
import dev.unskew.query.operators.join.JoinMethod;
import dev.unskew.query.operators.join.LookUpTable;
import dev.unskew.query.operators.join.Survey;
import dev.unskew.query.operators.join.TwoPassJoin;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.Parts;
import dev.unskew.tables.Scan;
import dev.unskew.tables.TableSink;
import dev.unskew.tables.storage.Collected;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.options.StreamingOptions;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/**
 * One pipeline of a job. It computes the nodes that are asked of it, takes their {@link Summaries},
 * and adds what it has learnt or stored to what is {@link Known}.
 */
final class Stage implements Compiler.Context {
  /** What to do once the pipeline has run. */
  @FunctionalInterface
  interface Lesson {
    void learn(PipelineResult result) throws IOException;
  }

  private final Known known;
  private final Engine engine;
  private final Pipeline pipeline;
  private final Compiler compiler;
  private final @Nullable Summaries summaries;
  private final Set<Node> added = Nodes.newSet();
  private final IdentityHashMap<Node, JobValue<Cuts>> cutsInJob = new IdentityHashMap<>();
  private final IdentityHashMap<Node, PCollection<Frame>> rejected = new IdentityHashMap<>();
  private final List<PCollection<Frame>> otherRejects = new ArrayList<>();
  private final List<Lesson> lessons = new ArrayList<>();

  private long bytesToRead;
  private int steps;

  /**
   * With {@code learns}, the stage also surveys joins and measures groups. The launcher must then
   * wait for it.
   */
  Stage(Known known, boolean learns, Engine engine, Console console) {
    this.known = known;
    this.summaries = learns && known.topic == null ? new Summaries(this, known, engine) : null;
    this.engine = engine;
    this.pipeline = known.topic != null ? known.topic.pipeline() : engine.newPipeline();
    this.compiler = new Compiler(this);
    StreamingOptions mode = pipeline.getOptions().as(StreamingOptions.class);
    if (mode.isStreaming() && !engine.runsStreams()) {
      console.say(
          "On " + engine.runnerName() + ", files are read in batch mode; the result is the same.");
      mode.setStreaming(false);
    }
  }

  @Override
  public Pipeline pipeline() {
    return pipeline;
  }

  PCollection<Frame> rows(Node node) {
    return compiler.rows(node);
  }

  void afterRun(Lesson lesson) {
    lessons.add(lesson);
  }

  /** Whether this pipeline computes a node, and does not just read its stored rows. */
  boolean computes(Node node) {
    return added.contains(node) && !known.rows.containsKey(node);
  }

  /**
   * Reads a batched join's output. The frames lose their file names, which would only puzzle the
   * user in an error.
   */
  PCollection<Frame> readOwn(Scan scan, Lesson check) {
    lessons.add(check);
    return read(name("Read batches"), scan)
        .apply(
            name("Forget files"),
            MapElements.into(TypeDescriptor.of(Frame.class))
                .via(frame -> new Frame("", frame.rowCount(), frame.bytes())))
        .setCoder(Frame.coder());
  }

  /** Keeps for later stages the rows that would be costly to make again, and those rejected. */
  void keep(Collection<Node> wanted) {
    for (Node node : List.copyOf(added)) {
      if (known.isCostly(node)
          && (known.shared.contains(node) || wanted.stream().anyMatch(each -> each == node))) {
        known.folders.put(
            node,
            store(
                rows(node),
                stored -> {
                  known.rows.put(node, stored);
                  known.sources.put(node, stored);
                }));
        lessons.add(result -> known.deleteInputsOf(node));
      }
    }
    rejected.forEach((node, rows) -> store(rows, stored -> known.rejects.put(node, stored)));
  }

  /** Writes the job's rows, and all that it rejects. */
  void write(Node plan, TableSink sink) {
    sink.write(compiler.parts(plan));
    writeRejects(plan, sink);
  }

  /**
   * Writes the rejects of every stage. A node that no stage has run, such as a filter under a
   * resumed join, is run now to find its rejects.
   */
  void writeRejects(Node plan, TableSink sink) {
    List<Node> nodes = known.keepsRejects ? Nodes.inOrder(plan) : List.of();
    for (Node node : nodes) {
      if (node.mayReject()
          && !known.rejects.containsKey(node)
          && !known.tablesRead.contains(node)) {
        rows(node);
      }
    }
    List<PCollection<Frame>> all = new ArrayList<>(otherRejects);
    for (Node node : nodes) {
      Known.Stored earlier = known.rejects.get(node);
      PCollection<Frame> rows =
          rejected.containsKey(node) || earlier == null ? rejected.get(node) : earlier.read(this);
      if (rows != null) {
        all.add(rows);
      }
    }
    if (!all.isEmpty()) {
      sink.writeRejects(
          all.size() == 1
              ? all.get(0)
              : PCollectionList.of(all).apply("All rejects", Flatten.pCollections()));
    }
  }

  /**
   * Runs the pipeline. Progress is measured against the rows that its joins should give, plus
   * {@code moreRows}.
   */
  PipelineResult run(String phase, long moreRows) throws IOException {
    if (summaries != null) {
      summaries.makeFolders();
    }
    long rows = moreRows;
    long latest = 0;
    for (JoinState join : known.joins) {
      // A join that has no forecast is taken to give the rows that reach it.
      Survey left = join.surveys.get(Side.LEFT);
      latest =
          join.sampled != null
              ? join.sampled.forecast().outputRows()
              : join.result != null
                  ? join.result.plan().forecast().outputRows()
                  : left != null ? left.statistics().rows() : latest;
      // A look-up keeps pace with the step before it, and counts no progress of its own.
      rows += computes(join.node) && join.lookUp == null ? latest : 0;
    }
    PipelineResult result =
        engine.run(
            pipeline,
            phase,
            known.topic != null ? Progress.Goal.UNKNOWN : new Progress.Goal(bytesToRead, rows));
    for (JoinState join : known.joins) {
      if (computes(join.node)) {
        join.counts = JoinCounts.of(new Counters(result, join.node.name()));
      }
    }
    for (Lesson lesson : lessons) {
      lesson.learn(result);
    }
    return result;
  }

  @Override
  public @Nullable PCollection<Frame> given(Node node) {
    if (known.topic != null && node instanceof Aggregate) {
      return known.topic.groups(otherRejects::add);
    }
    Known.Stored stored = known.rows.get(node);
    return stored == null ? null : stored.read(this);
  }

  @Override
  public PCollection<Frame> read(String name, Scan scan) {
    bytesToRead += scan.storedBytes();
    return pipeline.apply(name, Scan.read(JobValue.fixed(engine.inTasks(scan))));
  }

  @Override
  public JoinMethod methodOf(Join join) {
    JoinState state = known.of(join);
    if (state.twoPasses != null) {
      return new TwoPassJoin(
          state.operator, state.twoPasses, side -> readAgain(join.input(side), side));
    }
    return state.lookUp != null ? state.lookUp.method(isCopied(join)) : state.method;
  }

  @Override
  public JobValue<Cuts> cutsOf(Node node, PCollection<Frame> rows) {
    Cuts found = known.cuts.get(node);
    Node earlier = SliceSampling.earlierLike(node);
    JobValue<Cuts> cuts = found != null ? JobValue.fixed(found) : cutsInJob.get(earlier);
    if (cuts == null) {
      cuts = JobValue.computed(name("cuts"), cut(node, () -> rows));
    } else if (found == null && known.reports) {
      lessons.add(result -> known.cuts.put(node, known.cuts.get(earlier)));
    }
    cutsInJob.put(node, cuts);
    return cuts;
  }

  /** Adds the steps that find where a node's rows are cut, unless it needs no cuts or has them. */
  boolean findCuts(Node node) {
    SlicedOperator operator = SlicedOperator.of(node);
    if (operator == null || operator.slicing() == null || known.cuts.containsKey(node)) {
      return false;
    }
    if (!added.contains(node)) {
      cut(node, () -> compiler.rowsToSort(operator));
    }
    return true;
  }

  private PCollection<Cuts> cut(Node node, Supplier<PCollection<Frame>> rows) {
    SliceSampling sampling = known.samplings.get(node);
    PCollection<Cuts> cuts =
        sampling != null
            ? sampling.cutIn(this)
            : requireNonNull(requireNonNull(SlicedOperator.of(node)).slicing())
                .cutInJob(name("Slices"), rows.get(), 0);
    if (known.reports) {
      Collected<Cuts> collected = engine.collect(name("Keep cuts"), cuts);
      lessons.add(result -> known.cuts.put(node, collected.get()));
    }
    return cuts;
  }

  @Override
  public boolean isCopied(Node node) {
    return known.copied.contains(node);
  }

  @Override
  public @Nullable Consumer<PCollection<Frame>> rejectsOf(Node node) {
    return known.keepsRejects ? rows -> rejected.put(node, rows) : null;
  }

  @Override
  public Parts added(Node node, Parts rows) {
    added.add(node);
    if (node instanceof TableScan) {
      lessons.add(result -> known.tablesRead.add(node));
    }
    return summaries == null ? rows : summaries.of(node, rows);
  }

  /**
   * A read of its own of a table or of stored rows, which counts and rejects nothing. Any other
   * node's rows are shared with its first reader.
   */
  private PCollection<Frame> readAgain(Node node, Side side) {
    TableRows table = TableRows.of(node, Long.MAX_VALUE, known, false);
    if (table == null) {
      return requireNonNullElseGet(given(node), () -> rows(node));
    }
    // Few right rows are wanted, so most row groups need only their keys decoded.
    Scan scan =
        side == Side.RIGHT && engine.passesElementsUnencoded() ? table.lazyScan() : table.scan();
    return table.selected(() -> name("Filter again"), read(name("Read again"), scan.uncounted()));
  }

  /** Returns the folder that the rows go to. */
  private String store(PCollection<Frame> rows, Consumer<StoredRows> learn) {
    BlockFiles files = new BlockFiles(engine.newScratchFolder());
    Collected<List<String>> names =
        engine.collect(name("Keep file names"), files.writeFrames(name("Store"), rows));
    lessons.add(result -> learn.accept(new StoredRows(files, names.get())));
    return files.folder();
  }

  /** Rows that a stage has written, which a later stage or any worker can read. */
  private record StoredRows(BlockFiles files, List<String> names)
      implements Known.Stored, LookUpTable.Source {
    @Override
    public PCollection<Frame> read(Stage stage) {
      return stage.readStored(files, names);
    }

    @Override
    public void forEach(Consumer<Frame> consumer) throws IOException {
      files.forEachFrame(names, consumer);
    }
  }

  private PCollection<Frame> readStored(BlockFiles files, List<String> names) {
    bytesToRead += BlockFiles.bytesIn(names);
    return files.readFrames(name("Read stored"), pipeline, names);
  }

  /** Beam wants each step to have a name of its own. */
  String name(String step) {
    return step + " " + ++steps;
  }
}
