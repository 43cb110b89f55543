package dev.unskew.query.operators.join;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.JoinSpec;
import dev.unskew.query.plan.Node;
import dev.unskew.tables.keys.JoinKeys;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * What workers need of a {@link Join}: how rows enter the engine, and how they leave it.
 *
 * @param settings for planning. With a condition, their type may differ from {@code joinType}.
 */
public record JoinOperator(
    String leftName,
    String rightName,
    JoinType joinType,
    @Nullable JoinCondition condition,
    PlanSettings settings,
    JoinKeys keys,
    RowPacker left,
    RowPacker right,
    RowAssembler assembler)
    implements Serializable {
  public static JoinOperator of(Join join) {
    JoinSpec spec = join.spec();
    List<Symbol> leftCarried = join.carried(Side.LEFT);
    List<Symbol> rightCarried = join.carried(Side.RIGHT);
    // The right's key travels as a value only where an unmatched right row must show it.
    List<Symbol> rightKeys = spec.type().keepsUnmatchedRight() ? spec.rightKeys() : List.of();
    int[] keyParts = leftCarried.stream().mapToInt(spec.leftKeys()::indexOf).toArray();
    List<Symbol> rightPacked =
        Stream.concat(join.packed(Side.RIGHT).stream(), rightKeys.stream()).toList();
    Expr condition = spec.condition();
    return new JoinOperator(
        spec.leftName(),
        spec.rightName(),
        spec.type(),
        condition == null
            ? null
            : new JoinCondition(
                condition, Stream.concat(leftCarried.stream(), rightPacked.stream()).toList()),
        condition == null ? spec.settings() : spec.settings().forCondition(),
        spec.keys(),
        packer(join, Side.LEFT, leftCarried),
        packer(join, Side.RIGHT, rightPacked),
        new RowAssembler(spec.keys(), keyParts, rightCarried.size(), rightKeys.size()));
  }

  public static PCollection<Frame> assemble(
      JobValue<JoinOperator> join, BlockJoin.Matches matches) {
    return matches.unpack("Assemble rows", join.map(JoinOperator::assembler), Frame.coder());
  }

  /** The engine's join of these two sides. */
  public BlockJoin engine(BlockJoin.Rows leftRows, BlockJoin.Rows rightRows) {
    return new BlockJoin(leftRows, rightRows, joinType, condition);
  }

  public RowPacker packer(Side side) {
    return side == Side.LEFT ? left : right;
  }

  /** The fields of a key, under the left's names. */
  public TableSchema keySchema() {
    return left.encoder().keySchema();
  }

  /** For example "left". */
  public String type() {
    return joinType.name().toLowerCase(Locale.ROOT);
  }

  /** For example "orders.csv left join customers.csv on customer". */
  public String title() {
    return "%s %s join %s on %s"
        .formatted(leftName, type(), rightName, String.join(", ", keySchema().names()));
  }

  /**
   * A carried column that the input lacks can only be {@link Join#PLACE}, which the packer
   * computes.
   */
  private static RowPacker packer(Join join, Side side, List<Symbol> carried) {
    Node input = join.input(side);
    int[] fields =
        carried.stream()
            .mapToInt(input.columns()::indexOf)
            .map(index -> index < 0 ? Join.BY_PLACE : index)
            .toArray();
    return new RowPacker(join.encoder(side), input.schema(), fields, join.saltColumn(side));
  }
}
