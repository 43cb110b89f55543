package dev.unskew.pipelines.cli.plan;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.unskew.query.plan.JoinHints;
import dev.unskew.tables.keys.KeyEncoder;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.PlanSettings;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the flags say of every join in a query. A {@code --hotKey} applies to the joins on its
 * columns.
 */
public record QueryHints(
    Function<String, PlanSettings> settingsByType, boolean thresholdGiven, Skew skew, String sql)
    implements JoinHints {
  public QueryHints {
    // Refuses a bad flag even if the query has no join.
    requireNonNull(settingsByType.apply(JoinType.INNER.name()));
  }

  @Override
  public PlanSettings settings(JoinType type, KeyEncoder left, KeyEncoder right) {
    List<String> columns =
        Stream.of(left, right).flatMap(side -> side.keySchema().names().stream()).toList();
    Skew own =
        new Skew(
            skew.threshold(),
            skew.share(),
            skew.hotKeys().stream().filter(key -> Skew.namesOnly(key, columns)).toList(),
            skew.saltAll(),
            skew.saltFactor(),
            null);
    return settingsByType.apply(type.name()).withHotKeys(own.rule(left, right), skew.saltFactor());
  }

  @Override
  public @Nullable String saltBy() {
    return skew.saltBy();
  }

  @Override
  public String describe() {
    return new Joining(
                List.of(),
                Set.of(),
                settingsByType.apply(JoinType.INNER.name()),
                thresholdGiven,
                skew)
            .describe()
        + UUID.nameUUIDFromBytes(sql.getBytes(UTF_8));
  }
}
