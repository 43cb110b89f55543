package dev.unskew.pipelines.cli.plan;

import dev.unskew.query.functions.Types;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.schema.NearestName;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The items of {@code --types}. Each is for a column of one table, or for that column of every
 * table.
 */
public final class GivenTypes {
  private final Map<String, ColumnType> types = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final Set<String> asked = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

  /** Each item is {@code COLUMN:TYPE} or {@code TABLE.COLUMN:TYPE}. */
  public GivenTypes(List<String> items) {
    for (String item : items) {
      int colon = item.lastIndexOf(':');
      if (colon < 1) {
        throw new BadInputException(
            "--types takes COLUMN:TYPE, as in zip:varchar, not '" + item + "'.");
      }
      ColumnType type = Types.named(item.substring(colon + 1));
      if (type.isNested() || types.put(item.substring(0, colon).strip(), type) != null) {
        throw new BadInputException(
            type.isNested()
                ? "--types cannot give a column the type interval."
                : "--types names '" + item.substring(0, colon) + "' twice.");
      }
    }
  }

  public boolean isEmpty() {
    return types.isEmpty();
  }

  public @Nullable ColumnType of(String table, String column) {
    String qualified = table + "." + column.strip();
    asked.addAll(List.of(qualified, column.strip()));
    return types.getOrDefault(qualified, types.get(column.strip()));
  }

  /** Call this once every table is open. */
  public void refuseUnused() {
    for (String name : types.keySet()) {
      if (!asked.contains(name)) {
        throw new BadInputException(
            "--types names '%s', which is no column of the job's tables.%s"
                .formatted(name, NearestName.didYouMean(name, asked)));
      }
    }
  }
}
