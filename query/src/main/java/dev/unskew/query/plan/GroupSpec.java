package dev.unskew.query.plan;

import dev.unskew.query.expr.Expr;
import dev.unskew.tables.keys.KeyEncoder;
import dev.unskew.transforms.engine.folds.FoldKind;
import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.window.NearRowsFold;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a grouping computes from each row, and how it treats hot keys.
 *
 * @param keys give values whose bytes are equal when the values are
 * @param encoder the key's names and types, for reports
 * @param values one for each measure
 * @param salt null to salt a row by its content
 * @param time milliseconds since 1970; null if there are no windows
 * @param saltFactor null to size the salts for each key
 * @param description the grouping in the user's words, as in "k: sum:v"
 */
public record GroupSpec(
    List<Expr> keys,
    KeyEncoder encoder,
    List<? extends FoldKind> functions,
    List<Expr> values,
    @Nullable Expr salt,
    @Nullable TimeWindows windows,
    @Nullable Expr time,
    HotKeyRule rule,
    @Nullable Integer saltFactor,
    String description)
    implements Serializable {
  /** The keys, the values, the salt and the time: all that is computed from a row. */
  public List<Expr> expressions() {
    return Stream.of(
            keys.stream(), values.stream(), Stream.ofNullable(salt), Stream.ofNullable(time))
        .flatMap(each -> each)
        .toList();
  }

  public List<Measure> measures() {
    return IntStream.range(0, values.size())
        .mapToObj(index -> new Measure(functions.get(index), values.get(index).type()))
        .toList();
  }

  /** False for a grouping with a percentile, of whose rows a sort passes on only a few. */
  public boolean seesEveryRow() {
    return !functions.contains(NearRowsFold.Kind.PERCENTILE);
  }

  /** The number of columns that identify a group: the key's, and a window's start and end. */
  public int identifyingColumns() {
    return keys.size() + (windows == null ? 0 : 2);
  }
}
