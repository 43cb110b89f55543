package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.keys.JoinKeys;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import java.io.Serializable;

/**
 * One join, bound to its columns: how rows enter the engine, and how they leave it.
 *
 * @param givesEveryColumn false if the job uses only some
 */
public record RowJoin(
    JoinSubject subject,
    JoinKeys keys,
    RowPacker left,
    RowPacker right,
    RowAssembler assembler,
    TableSchema output,
    boolean givesEveryColumn)
    implements Serializable {
  public PlanSettings settings() {
    return subject.settings();
  }

  public RowPacker packer(Side side) {
    return side == Side.LEFT ? left : right;
  }

  /** Changes when anything does that bears on how whole rows are packed. Batch folders store it. */
  public String describeLayout() {
    return settings().type()
        + " "
        + subject.keys()
        + right.encoder().keySchema()
        + left.saltColumn();
  }
}
