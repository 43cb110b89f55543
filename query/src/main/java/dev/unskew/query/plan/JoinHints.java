package dev.unskew.query.plan;

import dev.unskew.tables.keys.KeyEncoder;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.PlanSettings;
import org.jspecify.annotations.Nullable;

/** What the user asked of every join in a query. */
public interface JoinHints {
  /** The settings of one join, whose sides have these keys. */
  PlanSettings settings(JoinType type, KeyEncoder left, KeyEncoder right);

  /** Whether the user chose the broadcast threshold. */
  boolean thresholdGiven();

  /** The name of a column to salt left rows by, in the joins that have it. */
  @Nullable String saltBy();

  /** All that decides the joins' rows beside their tables, as text that batch folders store. */
  String describe();
}
