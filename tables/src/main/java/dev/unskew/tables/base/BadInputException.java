package dev.unskew.tables.base;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An error in the arguments or the data, which the user must fix. Whether the launcher or a worker
 * throws it, the command prints its message as one line and exits with code 2.
 */
public final class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private static final Pattern AS_TEXT =
      Pattern.compile(Pattern.quote(BadInputException.class.getName()) + ": (.*)");

  private final boolean stopsJob;

  public BadInputException(String message) {
    this(message, null);
  }

  public BadInputException(String message, @Nullable Throwable cause) {
    this(message, cause, false);
  }

  private BadInputException(String message, @Nullable Throwable cause, boolean stopsJob) {
    super(Wording.printable(message), cause);
    this.stopsJob = stopsJob;
  }

  /** An error that shows in a row but is the query's, so that rejecting the row would hide it. */
  public static BadInputException stoppingJob(String message) {
    return new BadInputException(message, null, true);
  }

  /** Whether the job must stop even if it may reject rows. */
  public boolean stopsJob() {
    return stopsJob;
  }

  /**
   * Returns the message of a BadInputException among a failure's causes, or null. It searches their
   * text, since some runners pass on a worker's exception only as a string.
   */
  public static @Nullable String findIn(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      Matcher text = AS_TEXT.matcher(cause.toString());
      if (text.find()) {
        return text.group(1);
      }
    }
    return null;
  }
}
