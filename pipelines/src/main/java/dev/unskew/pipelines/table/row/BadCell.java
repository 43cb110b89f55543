package dev.unskew.pipelines.table.row;

import dev.unskew.pipelines.run.BadInputException;

/** Words the error for a value that cannot be used. */
public final class BadCell {
  private BadCell() {}

  public static BadInputException of(String source, Column column, String value, String fault) {
    return new BadInputException(
        "%sThe column '%s' holds %s, %s."
            .formatted(
                source.isEmpty() ? "" : source + ": ",
                column.name(),
                value.isEmpty() ? "no value" : "'" + CellText.shorten(value) + "'",
                fault));
  }
}
