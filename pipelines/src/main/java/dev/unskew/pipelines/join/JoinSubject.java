package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.model.PlanSettings;
import java.io.Serializable;
import java.util.Locale;

/** What a report says of a join beside its results. A worker can hold it. */
public record JoinSubject(String left, String right, TableSchema keys, PlanSettings settings)
    implements Serializable {

  /** The value of {@code --type}. */
  public String type() {
    return settings.type().name().toLowerCase(Locale.ROOT);
  }

  /** For example "orders.csv left join customers.csv on customer". */
  public String title() {
    return "%s %s join %s on %s".formatted(left, type(), right, String.join(", ", keys.names()));
  }
}
