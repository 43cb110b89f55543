package dev.unskew.pipelines.cli.plan;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.JoinSpec;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.guess.Relation;
import dev.unskew.tables.guess.TextColumn;
import dev.unskew.tables.keys.JoinKeys;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.Side;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Finds a join's keys on both sides, and names the columns that come out. */
final class JoinBinder {
  private final Rows left;
  private final Rows right;
  private final Joining options;
  private final JoinType type;
  private final List<Symbol> leftKeys = new ArrayList<>();
  private final List<Symbol> rightKeys = new ArrayList<>();
  private final JoinKeys keys;

  JoinBinder(Rows left, Rows right, Joining options) {
    this.left = left;
    this.right = right;
    this.options = options;
    this.type = options.settings().type();
    for (String name : options.on()) {
      String[] pair =
          left.relation().schema().find(name) >= 0 ? new String[] {name} : name.split("=", 2);
      leftKeys.add(left.symbol(pair[0]));
      rightKeys.add(right.symbol(pair.length == 2 ? pair[1] : sameKeyOnTheRight(name)));
    }
    if (Set.copyOf(leftKeys).size() + Set.copyOf(rightKeys).size() < 2 * options.on().size()) {
      throw new BadInputException(
          "--on=" + String.join(",", options.on()) + " names a column twice.");
    }
    keys =
        JoinKeys.of(keyColumns(left, leftKeys), keyColumns(right, rightKeys), options.looseness());
  }

  Rows bind() {
    JoinNames naming = name();
    // Two names may stand for one column, which the join gives once.
    Map<Symbol, Join.Output> outputs = new LinkedHashMap<>();
    Map<String, Join.Output> byName = new LinkedHashMap<>();
    naming
        .sources()
        .forEach(
            (name, source) -> {
              Symbol column = side(source.side()).symbol(source.name());
              Join.Output output =
                  outputs.computeIfAbsent(column, unused -> output(source.side(), column, name));
              byName.put(name, new Join.Output(output.column().named(name), source.side(), column));
            });
    List<Symbol> symbols = byName.values().stream().map(Join.Output::column).toList();
    List<Symbol> shown =
        naming.names().shown().stream()
            .map(name -> requireNonNull(byName.get(name)).column())
            .toList();
    Relation relation =
        new Relation(
            left.relation().name() + " + " + right.relation().name(),
            Symbol.schemaOf(symbols),
            name -> textOf(requireNonNull(byName.get(name))),
            name ->
                type.outputsRight() || right.relation().schema().lacks(name)
                    ? ""
                    : "Semi and anti joins give only the left's columns.");
    Join join = new Join(left.node(), right.node(), spec(), List.copyOf(outputs.values()), shown);
    return new Rows(
        left.tables(),
        join,
        relation,
        symbols,
        naming.names(),
        shadows(byName.values(), relation.schema()));
  }

  private JoinNames name() {
    List<String> leftColumns = left.relation().schema().names();
    List<String> rightKeyNames = Symbol.schemaOf(rightKeys).names();
    // An unmatched right row shows its key in the left's column, so that one cannot stay hidden.
    Set<String> shown = new HashSet<>(left.names().shown());
    if (type.keepsUnmatchedRight()) {
      shown.addAll(Symbol.schemaOf(leftKeys).names());
    }
    List<String> rightColumns = type.outputsRight() ? right.names().shown() : List.of();
    return new JoinNames(
        leftColumns,
        new ColumnNames(
            leftColumns.stream().filter(shown::contains).toList(), left.names().spares()),
        rightColumns.stream().filter(name -> !rightKeyNames.contains(name)).toList(),
        type.outputsRight() ? rightKeyNames : List.of());
  }

  private Join.Output output(Side side, Symbol source, String name) {
    int part = mergedKeyPart(source);
    return new Join.Output(
        part < 0 ? source.named(name) : Symbol.of(name, keys.outputType(part)), side, source);
  }

  /** In a right or full join, which part of the key a left column is; otherwise -1. */
  private int mergedKeyPart(Symbol source) {
    return type.keepsUnmatchedRight() ? leftKeys.indexOf(source) : -1;
  }

  private TextColumn textOf(Join.Output output) {
    TextColumn text = side(output.side()).text(output.source());
    int part = mergedKeyPart(output.source());
    return part >= 0 && rightKeys.get(part).type().isTextual()
        ? text.mergedWith(right.text(rightKeys.get(part))).carriedAs(output.column().column())
        : text;
  }

  private JoinSpec spec() {
    Skew skew = options.skew();
    int[] positions = IntStream.range(0, leftKeys.size()).toArray();
    HotKeyRule rule =
        skew.rule(keys.encoder(Side.LEFT, positions), keys.encoder(Side.RIGHT, positions));
    return new JoinSpec(
        left.tables().nextNumber(Join.class),
        left.relation().name(),
        right.relation().name(),
        leftKeys,
        rightKeys,
        keys,
        options.settings().withHotKeys(rule, skew.saltFactor()),
        options.thresholdGiven(),
        skew.saltBy() == null ? null : left.symbol(skew.saltBy()),
        options.describe(),
        null);
  }

  /**
   * Warnings for a name that finds another column than the user may mean. Names match in any case,
   * so {@code ID}, the right's key, may find the left's {@code id}.
   */
  private Map<String, String> shadows(Collection<Join.Output> outputs, TableSchema schema) {
    Map<String, String> warnings = new HashMap<>();
    for (Join.Output output : outputs) {
      String typed = output.source().name();
      int found = rightKeys.contains(output.source()) ? schema.find(typed) : -1;
      if (found >= 0 && !schema.column(found).name().equals(typed)) {
        warnings.put(
            typed,
            "warning: '%s' is the left's column '%s', since names match whatever their case. The right's key is '%s'."
                .formatted(typed, schema.column(found).name(), output.column().name()));
      }
    }
    return warnings;
  }

  private Rows side(Side side) {
    return side == Side.LEFT ? left : right;
  }

  private String sameKeyOnTheRight(String name) {
    String otherName = "If the key has another name there, write --on=" + name + "=COLUMN.";
    Relation columns = right.relation();
    return columns
        .advising(missing -> (columns.advice().apply(missing) + " " + otherName).strip())
        .resolve(name);
  }

  private static Relation keyColumns(Rows side, List<Symbol> keys) {
    keys.stream()
        .filter(key -> key.type().isTextual())
        .forEach(key -> side.text(key).warnOfNullWords());
    return side.relation().narrowedTo(Symbol.schemaOf(keys));
  }
}
