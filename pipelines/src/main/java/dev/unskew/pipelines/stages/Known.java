package dev.unskew.pipelines.stages;

import dev.unskew.pipelines.stream.TopicRun;
import dev.unskew.query.operators.GroupOperator;
import dev.unskew.query.operators.join.LookUpTable;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.storage.Storage;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.IOException;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/** What the launcher knows of a job so far. Each stage reads this, and adds to it. */
final class Known {
  /** Rows that an earlier stage has stored. */
  @FunctionalInterface
  interface Stored {
    PCollection<Frame> read(Stage stage);
  }

  /** By the node that they stand for. */
  final IdentityHashMap<Node, Stored> rows = new IdentityHashMap<>();

  /** The stored rows that a worker can read by itself, as a look-up's table. */
  final IdentityHashMap<Node, LookUpTable.Source> sources = new IdentityHashMap<>();

  /** By node, the temporary folder that holds its stored rows. */
  final IdentityHashMap<Node, String> folders = new IdentityHashMap<>();

  /** By the node that rejected them. */
  final IdentityHashMap<Node, Stored> rejects = new IdentityHashMap<>();

  final IdentityHashMap<Aggregate, JobResult.Groups> groups = new IdentityHashMap<>();

  /** By a node that sorts, where its rows are cut into slices. */
  final IdentityHashMap<Node, Cuts> cuts = new IdentityHashMap<>();

  /** By a node that sorts, how a stage can sample its tables, if it can. */
  final IdentityHashMap<Node, SliceSampling> samplings = new IdentityHashMap<>();

  /** The nodes whose frames are whole row groups, left undecoded for a writer to copy. */
  final Set<Node> copied = Nodes.newSet();

  /** The tables that have been read to their end, and so counted. */
  final Set<Node> tablesRead = Nodes.newSet();

  final List<JoinState> joins;
  final Set<Node> shared;

  /**
   * Whether some rows feed two branches that can run at once. Spark may then compute a part of
   * those rows in the tasks of either branch, or of both.
   */
  final boolean forksRows;

  /** Whether to take the summaries that only a report needs. */
  final boolean reports;

  final boolean keepsRejects;
  final @Nullable TopicRun topic;

  /** In a template, a join's batches run as {@code waves} shuffles, one after another. */
  Known(Node plan, int waves, boolean reports, @Nullable TopicRun topic) {
    this.reports = reports;
    this.joins =
        Nodes.all(plan, Join.class).stream().map(join -> new JoinState(join, waves)).toList();
    this.shared = Nodes.shared(plan);
    this.forksRows =
        !shared.isEmpty()
            || Nodes.all(plan, Aggregate.class).stream()
                .anyMatch(node -> new GroupOperator(node.spec()).engine().layout().forksRows());
    this.keepsRejects =
        Nodes.all(plan, TableScan.class).stream().anyMatch(scan -> scan.source().keepsRejects());
    this.topic = topic;
  }

  JoinState of(Join join) {
    return joins.stream()
        .filter(state -> state.node.name().equals(join.name()))
        .findFirst()
        .orElseThrow();
  }

  /** Frees the disk that a stored node's inputs take, unless another node needs them too. */
  void deleteInputsOf(Node stored) throws IOException {
    for (Node input : stored.inputs().stream().filter(each -> !shared.contains(each)).toList()) {
      String folder = folders.remove(input);
      if (folder != null) {
        Storage.deleteFolder(folder);
      }
      deleteInputsOf(input);
    }
  }

  /**
   * Whether computing a node's rows again would repeat costly work, such as a shuffle. A look-up is
   * not costly: it keeps pace with reading its left side, and its output is wider to store.
   */
  boolean isCostly(Node node) {
    boolean isLookUp = node instanceof Join join && of(join).lookUp != null;
    return !rows.containsKey(node)
        && ((node.isCostly() && !isLookUp) || node.inputs().stream().anyMatch(this::isCostly));
  }
}
