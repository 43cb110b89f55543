package dev.unskew.pipelines.run;

import dev.unskew.pipelines.table.base.Wording;
import java.io.PrintStream;

/** Results go to standard output; progress, summaries and errors go to standard error. */
public final class Console {
  private static final String ERASE_LINE = "\r\u001b[K";

  private final PrintStream out;
  private final PrintStream err;
  private final boolean terminal;
  private boolean statusShown;

  @SuppressWarnings("SystemConsoleNull") // Null is how Java 17 says that there is no terminal.
  public Console(PrintStream out, PrintStream err) {
    this.out = out;
    this.err = err;
    this.terminal = System.console() != null && !"dumb".equals(System.getenv("TERM"));
  }

  /** Standard output, for tables. */
  public synchronized PrintStream out() {
    clearStatus();
    return out;
  }

  /** One line of a result, on standard output. */
  public synchronized void result(String line) {
    out().println(Wording.printable(line));
  }

  /** One line of progress or summary, on standard error. */
  public synchronized void say(String line) {
    clearStatus();
    err.println(Wording.printable(line));
  }

  public void warn(String line) {
    say("warning: " + line);
  }

  public void error(String line) {
    say("error: " + line);
  }

  public synchronized void stackTrace(Throwable failure) {
    clearStatus();
    failure.printStackTrace(err);
  }

  boolean isTerminal() {
    return terminal;
  }

  /** A line that the next one replaces. */
  synchronized void status(String line) {
    err.print(ERASE_LINE + Wording.printable(line));
    err.flush();
    statusShown = true;
  }

  synchronized void clearStatus() {
    if (statusShown) {
      err.print(ERASE_LINE);
      err.flush();
      statusShown = false;
    }
  }
}
