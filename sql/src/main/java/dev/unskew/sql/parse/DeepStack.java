package dev.unskew.sql.parse;

import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.parser.SqlParseException;

/**
 * Runs the parser on a thread of its own. Calcite recurses once for each link of {@code a OR b OR
 * c}, so on a usual stack a few thousand links would overflow, at a length that differs from run to
 * run.
 */
final class DeepStack {
  /** Only the pages that are used take memory. */
  private static final long STACK_BYTES = 256 << 20;

  private DeepStack() {}

  static SqlNode parse(Callable<SqlNode> parser) throws SqlParseException {
    FutureTask<SqlNode> task = new FutureTask<>(parser);
    new Thread(null, task, "unskew-parser", STACK_BYTES).start();
    try {
      return task.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("The parser was interrupted", e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof SqlParseException refusal) {
        throw refusal;
      }
      throw new IllegalStateException("The parser failed", e);
    }
  }
}
