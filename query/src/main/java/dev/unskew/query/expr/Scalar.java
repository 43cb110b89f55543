package dev.unskew.query.expr;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import java.io.Serializable;
import java.util.List;

/**
 * A function from a row's values to one value. Those that a plan's rules understand are in {@link
 * SqlFunction}. Others convert a column in a way that depends on its table, such as {@link
 * ReadText}.
 */
public interface Scalar extends Serializable {
  /** The work on one row, for one thread. */
  @FunctionalInterface
  interface Kernel {
    /**
     * Appends the result as one field, or throws {@link BadInputException} for a bad value.
     *
     * @param source the file that the row came from, to name in an error
     */
    void apply(Field[] arguments, String source, ByteSink result);
  }

  Kernel newKernel(Call call);

  /** If false, a null argument gives null and the kernel is not called. */
  default boolean takesNulls() {
    return false;
  }

  /** Whether its SQL needs brackets inside that of another operator. */
  default boolean isOperator() {
    return false;
  }

  /** The call as SQL. By default it shows as its first argument, as an implicit cast does. */
  default String format(List<Expr> arguments) {
    return Call.asOperand(arguments.get(0));
  }
}
