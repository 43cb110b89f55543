package dev.unskew.pipelines.cli.plan;

import dev.unskew.pipelines.stages.JobTables;
import dev.unskew.pipelines.stages.Query;
import dev.unskew.pipelines.stream.Topic;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.TypedText;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.TableScan;
import dev.unskew.query.plan.TopicScan;
import dev.unskew.sql.bind.Condition;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.guess.Relation;
import dev.unskew.tables.guess.TextColumn;
import dev.unskew.tables.keys.Looseness;
import dev.unskew.tables.read.ReadOptions;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A plan, with the names by which flags know its columns. Each method adds a node, and refuses what
 * does not fit the columns.
 *
 * <pre>{@code
 * Rows orders = Rows.read(tables, "orders.csv", ReadOptions.DEFAULTS);
 * Query large = orders.where(Condition.parse("amount > 100")).toQuery();
 * }</pre>
 *
 * @param relation every name that a flag can use, with how its text spells values
 * @param symbols the column of each of those names
 * @param shadows by a name that may be meant for a hidden column, the warning to give
 */
public record Rows(
    JobTables tables,
    Node node,
    Relation relation,
    List<Symbol> symbols,
    ColumnNames names,
    Map<String, String> shadows) {
  /** A file, folder or glob. */
  public static Rows read(JobTables tables, String path, ReadOptions options) {
    return read(tables, List.of(path), options, Typing.NONE);
  }

  /** The rows of some files, folders or globs. */
  public static Rows read(
      JobTables tables, List<String> paths, ReadOptions options, Typing typing) {
    TableScan scan = tables.open(paths, options);
    Relation table = scan.source().relation(tables::say);
    Node typed = typing.apply(scan, tables::say);
    return of(
        tables,
        typed,
        new Relation(table.name(), typed.schema(), table.texts(), table.advice()),
        Map.of());
  }

  /** Records have no schema, so their fields are those that the flags name, as text. */
  public static Rows subscribe(
      JobTables tables, Topic topic, List<String> fields, @Nullable Condition where) {
    List<String> names = new ArrayList<>(fields);
    for (String name : where == null ? List.<String>of() : where.columns()) {
      int known = TableSchema.ofText(names).find(name);
      if (known < 0) {
        names.add(name);
      } else if (!names.get(known).equals(name)) {
        throw new BadInputException(
            "The flags name both '%s' and '%s'. A topic has no schema to say whether those are one field, so spell it one way."
                .formatted(names.get(known), name));
      }
    }
    TopicScan scan =
        new TopicScan(
            topic.toString(),
            names.stream().map(name -> Symbol.of(name, ColumnType.TEXT)).toList(),
            null);
    Relation records = Relation.unseen("The record", scan.schema());
    Expr condition =
        where == null ? null : where.bind(new ConditionBinder(of(tables, scan, records, Map.of())));
    return of(tables, new TopicScan(scan.topic(), scan.columns(), condition), records, Map.of());
  }

  /** For a node whose columns are all shown, under their own names. */
  static Rows of(JobTables tables, Node node, Relation relation, Map<String, String> spares) {
    return new Rows(
        tables,
        node,
        relation,
        node.columns(),
        new ColumnNames(relation.schema().names(), spares),
        Map.of());
  }

  /** Keeps the rows for which the condition is true; or all, if it is null. */
  public Rows where(@Nullable Condition condition) {
    if (condition == null) {
      return this;
    }
    condition.columns().stream().map(shadows::get).filter(Objects::nonNull).forEach(tables::say);
    Filter filter = Filter.of(node, condition.bind(new ConditionBinder(this)), true);
    return new Rows(tables, filter, relation, symbols, names, Map.of());
  }

  public Rows join(Rows right, Joining options) {
    // A table that is used twice needs other ids for its columns the second time.
    Set<Symbol> own = new HashSet<>(node.columns());
    return new JoinBinder(
            this,
            right.symbols.stream().anyMatch(own::contains) ? right.withNewIds() : right,
            options)
        .bind();
  }

  public Rows group(Grouping grouping, Set<Looseness> looseness, Skew skew) {
    List<Pick> keys = Pick.list(grouping.by(), this::has, false);
    Computed computed = new Computed(this);
    List<String> by = keys.stream().map(key -> computed.columnFor("--by", key)).toList();
    List<Total> totals =
        grouping.totals().stream()
            .map(total -> total.over(this::has, pick -> computed.columnFor("--agg", pick)))
            .toList();
    return new GroupBinder(
            computed.rows(),
            new Grouping(
                by, totals, grouping.windows(), grouping.timestamp(), grouping.timestampUnit()),
            looseness)
        .bind(skew);
  }

  /** Keeps the given columns, in that order; or all, if none is given. */
  public Rows select(List<Pick> picks) {
    if (picks.isEmpty()) {
      return this;
    }
    Computed computed = new Computed(this);
    List<Pick> columns =
        picks.stream()
            .map(
                pick ->
                    has(pick.column())
                        ? pick
                        : new Pick(
                            computed.columnFor("--select", new Pick(pick.column(), null)),
                            pick.name()))
            .toList();
    return computed.rows().selectColumns(columns);
  }

  /** Whether a name is that of a column, or of several. */
  public boolean has(String name) {
    return !relation.schema().lacks(name);
  }

  private Rows selectColumns(List<Pick> picks) {
    List<Symbol> sources = picks.stream().map(pick -> symbol(pick.column())).toList();
    List<Symbol> columns = new ArrayList<>();
    Map<String, String> spares = new HashMap<>();
    for (int index = 0; index < picks.size(); index++) {
      Symbol source = sources.get(index);
      String given = picks.get(index).name();
      String name = given == null ? source.name() : given;
      columns.add(columns.contains(source) ? Symbol.of(name, source.type()) : source.named(name));
      String spare = given == null ? names.spares().get(name) : name + "_";
      if (spare != null) {
        spares.put(name, spare);
      }
    }
    Project project = new Project(node, List.copyOf(sources), columns, false);
    // This refuses a name that is given twice.
    TableSchema schema = new TableSchema(columns.stream().map(Symbol::column).toList());
    Relation selected =
        new Relation(
            "The result of --select",
            schema,
            name ->
                text(sources.get(schema.find(name))).carriedAs(schema.column(schema.find(name))),
            name -> relation.schema().lacks(name) ? "" : "Add it to --select, which comes first.");
    return of(tables, project, selected, spares);
  }

  /** The columns that are shown, and the names to write them under. */
  public Query toQuery() {
    Node root = keep(names.shown().stream().map(this::symbol).toList());
    return new Query(root, names.written(root.schema(), tables::say));
  }

  /** The key of one table, for a diagnosis. */
  public Node keys(List<String> by) {
    Computed computed = new Computed(this);
    List<String> columns =
        Pick.list(by, this::has, false).stream()
            .map(key -> computed.columnFor("--by", key))
            .toList();
    return computed.rows().keyColumns(columns);
  }

  private Node keyColumns(List<String> by) {
    List<Symbol> keys = by.stream().map(this::symbol).toList();
    if (Set.copyOf(keys).size() < keys.size()) {
      throw new BadInputException("--by=" + String.join(",", by) + " names a column twice.");
    }
    return keep(keys);
  }

  /** The shown columns of a job's one join that can be read, for a diagnosis. */
  public Node readable() {
    Set<Symbol> readable = new HashSet<>();
    Nodes.all(node, TableScan.class).forEach(scan -> readable.addAll(scan.readable()));
    Join join = Nodes.all(node, Join.class).get(0);
    return keep(join.columns().stream().filter(join.shownAmong(readable)::contains).toList());
  }

  /** The column that the user typed, under its exact name. */
  Symbol symbol(String typed) {
    return symbols.get(relation.indexOf(typed));
  }

  /** A column in an expression. Text gets the type that its first rows suggest. */
  Expr typed(String name) {
    Symbol column = symbol(name);
    return column.type().isTextual() ? TypedText.of(column, text(column), null, true) : column;
  }

  /** How a text column spells its values. */
  TextColumn text(Symbol column) {
    return relation.texts().apply(column.name());
  }

  private Node keep(List<Symbol> columns) {
    return new Project(node, List.copyOf(columns), columns, true);
  }

  private Rows withNewIds() {
    List<Symbol> renewed =
        symbols.stream().map(column -> Symbol.of(column.name(), column.type())).toList();
    return new Rows(
        tables,
        new Project(node, List.copyOf(symbols), renewed, true),
        relation,
        renewed,
        names,
        Map.of());
  }
}
