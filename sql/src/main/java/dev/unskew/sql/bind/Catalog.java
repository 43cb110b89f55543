package dev.unskew.sql.bind;

import dev.unskew.query.plan.TableScan;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The tables that a query can name. */
public interface Catalog {
  List<String> names();

  /**
   * Opens a table for one use. Its name is one of {@link #names}.
   *
   * @param wantsAll whether the query may pass on columns that it does not name
   */
  TableScan open(String name, boolean wantsAll);

  /** The type that the user gave a column, if any. */
  @Nullable ColumnType typeOf(String table, String column);

  /** Tells the user of a guess or a doubt. */
  void say(String line);
}
