package dev.unskew.pipelines.job;

import static java.util.stream.Collectors.toSet;

import dev.unskew.pipelines.aggregate.BoundQuery;
import dev.unskew.pipelines.aggregate.Grouping;
import dev.unskew.pipelines.join.JoinColumns;
import dev.unskew.pipelines.join.RowJoin;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.Relation;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.pipelines.where.Condition;
import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.steps.JobValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A pure function from a job and its tables' schemas to steps. It goes down the tree with the
 * columns that are used above, and with the parts of the condition that have sunk so far.
 *
 * <p>In {@code a left join b where a.x = 1 and b.y = 2}, {@code x = 1} moves to {@code a}. {@code y
 * = 2} must stay above the join to drop the unmatched rows, but as no null passes it, a copy
 * filters {@code b} too. {@code y is null} could only stay. A filter on the key holds for both
 * tables.
 */
final class JobPlanner {
  private static final long ROUND_BYTES = 32 << 20;

  /**
   * One thread builds a broadcast table, so above this a shuffle on every core is the safer bet.
   */
  private static final long MOST_LOCAL_BROADCAST = 256 << 20;

  private final Function<Job.Read, InputTable> tables;
  private final boolean local;
  private final boolean streaming;
  private final Consumer<String> say;
  private final IdentityHashMap<Job, JoinColumns> joinColumns = new IdentityHashMap<>();
  private int reads;
  private int joins;

  /** A job is local if all of its tasks run in this JVM. */
  JobPlanner(
      Function<Job.Read, InputTable> tables,
      boolean local,
      boolean streaming,
      Consumer<String> say) {
    this.streaming = streaming;
    this.local = local;
    this.tables = tables;
    this.say = say;
  }

  /** Refuses a job that does not fit its tables. */
  Step plan(Job job) {
    return plan(job, List.of(), Set.copyOf(relation(job).schema().names()));
  }

  /**
   * The steps for at least these columns, with the rows that pass every filter. Names are exact.
   */
  Step plan(Job job, List<Condition> filters, Set<String> used) {
    if (job instanceof Job.Read read) {
      return read(read, filters, used);
    }
    if (job instanceof Job.Filter filter) {
      Relation rows = relation(filter.input());
      List<Condition> parts = filter.condition().resolved(rows.schema(), rows.name()).conjuncts();
      return plan(filter.input(), Stream.concat(filters.stream(), parts.stream()).toList(), used);
    }
    if (job instanceof Job.Join join) {
      return join(join, filters, used);
    }
    return filter(
        job instanceof Job.Group group ? group(group) : project((Job.Project) job),
        job,
        filters,
        used);
  }

  /** Every column that a job gives, used or not. */
  Relation relation(Job job) {
    if (job instanceof Job.Read read) {
      return tables.apply(read).relation(say);
    }
    if (job instanceof Job.Filter filter) {
      return relation(filter.input());
    }
    if (job instanceof Job.Join join) {
      return columnsOf(join).output();
    }
    if (job instanceof Job.Project project) {
      return projected(project);
    }
    Job.Group group = (Job.Group) job;
    return Relation.unseen("The result of the grouping", bind(group, null).output());
  }

  private Step read(Job.Read read, List<Condition> filters, Set<String> used) {
    InputTable table = tables.apply(read);
    int[] columns =
        table
            .schema()
            .indexesAmong(
                union(
                    withColumnsOf(filters, used),
                    filters.isEmpty() ? Set.of() : rejectedColumns(read)));
    Scan scan = table.scan().select(columns);
    Selection selection = filters.isEmpty() ? null : selection(read, scan.schema(), filters, used);
    Step step =
        new Step.Read(
            ++reads,
            read.path(),
            table.schema().size(),
            JobValue.fixed(selection == null ? scan : scan.filter(selection.rangeTest(columns))));
    return selection == null ? step : new Step.Select(step, selection);
  }

  private Step join(Job.Join join, List<Condition> filters, Set<String> used) {
    JoinColumns columns = columnsOf(join);
    JoinType type = join.settings().type();
    List<Condition> above = new ArrayList<>(filters);
    List<Condition> leftFilters = sink(above, columns, Side.LEFT, type.keepsUnmatchedRight());
    List<Condition> rightFilters = sink(above, columns, Side.RIGHT, type.keepsUnmatchedLeft());
    for (Condition filter : filters) {
      if (isOnEqualKeys(filter, join)) {
        List<String> leftKeys = columns.keyNames(Side.LEFT);
        if (!leftFilters.contains(filter)) {
          leftFilters.add(filter);
        }
        rightFilters.add(
            filter.renamed(key -> columns.keyNames(Side.RIGHT).get(leftKeys.indexOf(key))));
      }
    }
    Set<String> output =
        union(withColumnsOf(above, used), above.isEmpty() ? Set.of() : rejectedColumns(join));
    if (output.stream().allMatch(JoinColumns.PLACE::equals)) {
      // Batches are kept as Parquet, which needs a column.
      output.add(columns.keyNames(Side.LEFT).get(0));
    }
    Skew skew = join.skew();
    String saltBy = skew.saltBy() == null ? null : relation(join.left()).resolve(skew.saltBy());
    Step left =
        plan(
            join.left(),
            leftFilters,
            union(columns.inputs(Side.LEFT, output), saltBy == null ? Set.of() : Set.of(saltBy)));
    Step right = plan(join.right(), rightFilters, columns.inputs(Side.RIGHT, output));
    HotKeyRule rule =
        skew.rule(
            columns.encoder(Side.LEFT, left.schema()), columns.encoder(Side.RIGHT, right.schema()));
    Set<Side> scanned =
        Stream.of(Side.values())
            .filter(side -> (side == Side.LEFT ? left : right).table() != null)
            .collect(toSet());
    RowJoin bound =
        columns.bind(
            left.schema(),
            right.schema(),
            scanned,
            output,
            saltBy,
            settingsOf(join).withHotKeys(rule, skew.saltFactor()));
    return filter(
        new Step.Join(++joins, left, right, type, describeFlags(join), JobValue.fixed(bound)),
        join,
        above,
        used);
  }

  /**
   * In one JVM a broadcast sends nothing, and all tasks share it. So it may take a sixteenth of the
   * heap, and a job's broadcasts an eighth together.
   */
  private PlanSettings settingsOf(Job.Join join) {
    long share = Runtime.getRuntime().maxMemory() / Math.max(16, 8 * joinColumns.size());
    long bytes = Math.min(MOST_LOCAL_BROADCAST, share / ROUND_BYTES * ROUND_BYTES);
    PlanSettings given =
        local ? join.settings().forHeap(Runtime.getRuntime().maxMemory()) : join.settings();
    if (streaming) {
      // Left rows would wait for the broadcast on the heap.
      return join.thresholdGiven() ? given : given.withBroadcastThreshold(0);
    }
    return local && !join.thresholdGiven() && !given.type().keepsUnmatchedRight()
        ? given.withBroadcastThreshold(Math.max(given.broadcastThreshold(), bytes))
        : given;
  }

  /**
   * Gives the filters that one side can apply, and takes from {@code above} those that are then
   * done.
   *
   * @param padded whether the join makes up rows of nulls for this side
   */
  private static List<Condition> sink(
      List<Condition> above, JoinColumns columns, Side side, boolean padded) {
    List<Condition> sunk =
        above.stream()
            .filter(
                filter ->
                    filter.columns().stream().allMatch(column -> columns.isFrom(side, column)))
            .filter(filter -> !padded || filter.rejectsNulls())
            .toList();
    if (!padded) {
      above.removeAll(sunk);
    }
    return sunk.stream()
        .map(filter -> filter.renamed(columns::sourceOf))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /** Whether a filter says the same of both sides of every match, so that both can apply it. */
  private boolean isOnEqualKeys(Condition filter, Job.Join join) {
    JoinColumns columns = columnsOf(join);
    Relation left = relation(join.left());
    Relation right = relation(join.right());
    return join.looseness().isEmpty()
        && filter.columns().stream()
            .allMatch(
                key -> {
                  int part = columns.keyNames(Side.LEFT).indexOf(key);
                  ColumnType type = part < 0 ? null : left.schema().type(left.indexOf(key));
                  // Each table has its own way to spell values, and JSON has several.
                  return type != null
                      && type.equals(
                          right
                              .schema()
                              .type(right.indexOf(columns.keyNames(Side.RIGHT).get(part))))
                      && (!type.isTextual()
                          || (type.equals(ColumnType.TEXT) && filter.meetsOnlyText()));
                });
  }

  private Step group(Job.Group group) {
    Step input;
    BoundQuery query = bind(group, null);
    if (group.input() instanceof Job.Subscribe topic) {
      input = new Step.Subscribe(topic, query.input());
    } else {
      Relation rows = relation(group.input());
      Set<String> used = group.query().columns().stream().map(rows::resolve).collect(toSet());
      input = plan(group.input(), List.of(), union(used, rejectedColumns(group.input())));
      query = bind(group, input.schema());
    }
    return new Step.Group(
        input,
        JobValue.fixed(
            new Grouping(query, group.skew().rule(query.keys()), group.skew().saltFactor())));
  }

  /** For rows of a schema, or with none for all of the input's columns. */
  private BoundQuery bind(Job.Group group, @Nullable TableSchema schema) {
    if (group.input() instanceof Job.Subscribe) {
      if (group.query().windows() == null) {
        throw new BadInputException(
            "A topic has no end, so it needs windows: add --window=10s or --sessionGap=5m.");
      }
      return BoundQuery.ofText(group.query());
    }
    Relation rows = relation(group.input());
    return new BoundQuery(
        group.query(), schema == null ? rows : rows.narrowedTo(schema), group.looseness());
  }

  private Step project(Job.Project project) {
    Relation rows = relation(project.input());
    List<String> sources =
        project.columns().stream().map(pick -> rows.resolve(pick.column())).toList();
    Step input = plan(project.input(), List.of(), Set.copyOf(sources));
    TableSchema output = projected(project).schema();
    return output.equals(input.schema()) && output.names().equals(sources)
        ? input
        : new Step.Select(
            input,
            new Selection(
                rows.narrowedTo(input.schema()), null, input.schema().indexesOf(sources), output));
  }

  private Relation projected(Job.Project project) {
    Relation rows = relation(project.input());
    List<Column> columns = new ArrayList<>();
    List<Integer> sources = new ArrayList<>();
    for (Job.Project.Pick pick : project.columns()) {
      sources.add(rows.indexOf(pick.column()));
      Column source = rows.schema().column(sources.get(columns.size()));
      columns.add(pick.name() == null ? source : new Column(pick.name(), source.type()));
    }
    TableSchema schema = new TableSchema(columns);
    return new Relation(
        "The result of --select",
        schema,
        name ->
            rows.text(sources.get(schema.find(name))).carriedAs(schema.column(schema.find(name))));
  }

  private Step filter(Step step, Job job, List<Condition> filters, Set<String> used) {
    return filters.isEmpty()
        ? step
        : new Step.Select(step, selection(job, step.schema(), filters, used));
  }

  private Selection selection(
      Job job, TableSchema rows, List<Condition> filters, Set<String> used) {
    int[] kept = rows.indexesAmong(used);
    return new Selection(
        relation(job).narrowedTo(rows), Condition.allOf(filters), kept, rows.select(kept));
  }

  private JoinColumns columnsOf(Job.Join join) {
    JoinColumns columns = joinColumns.get(join);
    if (columns == null) {
      columns =
          new JoinColumns(
              relation(join.left()),
              relation(join.right()),
              join.on(),
              join.settings().type(),
              join.looseness());
      joinColumns.put(join, columns);
    }
    return columns;
  }

  /** A rejected row is kept whole: all that can be read of its tables, if they keep rejects. */
  private Set<String> rejectedColumns(Job job) {
    if (job instanceof Job.Filter filter) {
      return rejectedColumns(filter.input());
    }
    if (job instanceof Job.Join join) {
      JoinColumns columns = columnsOf(join);
      Set<String> left = rejectedColumns(join.left());
      Set<String> right = rejectedColumns(join.right());
      return relation(join).schema().names().stream()
          .filter(
              name ->
                  (columns.isFrom(Side.RIGHT, name) ? right : left)
                      .contains(columns.sourceOf(name)))
          .collect(toSet());
    }
    InputTable table = job instanceof Job.Read read ? tables.apply(read) : null;
    return table == null || !table.keepsRejects()
        ? Set.of()
        : Set.copyOf(table.schema().select(table.readableColumns()).names());
  }

  /**
   * Values, not the command line, whose order and spelling may differ. Batch folders store this.
   */
  private static String describeFlags(Job.Join join) {
    PlanSettings settings = join.settings();
    Skew skew = join.skew();
    return Arrays.asList(
            settings.strategy() == JoinStrategy.AUTO ? null : settings.strategy(),
            skew.saltFactor(),
            settings.broadcastThreshold(),
            settings.maxExplosion(),
            settings.batchSize(),
            skew.threshold(),
            skew.share(),
            skew.saltAll(),
            skew.hotKeys().stream().sorted().toList(),
            join.looseness())
        .toString();
  }

  private static Set<String> withColumnsOf(List<Condition> filters, Set<String> used) {
    return union(
        used, filters.stream().flatMap(filter -> filter.columns().stream()).collect(toSet()));
  }

  private static Set<String> union(Set<String> some, Set<String> more) {
    Set<String> all = new HashSet<>(some);
    all.addAll(more);
    return all;
  }
}
