package dev.unskew.pipelines.diagnose;

import dev.unskew.pipelines.join.JoinResult;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that {@code diagnose} found.
 *
 * @param join null for one table
 * @param filteredRows the rows of the join that pass a condition, if its sides do not tell that
 */
public record Diagnosed(
    List<TableSubject> sides,
    Findings findings,
    @Nullable JoinResult join,
    @Nullable Long filteredRows)
    implements Serializable {
  public List<String> warnings() {
    return join != null
        ? join.warnings()
        : sides.get(0).keys().nearMisses(findings.left().top()).stream().toList();
  }
}
