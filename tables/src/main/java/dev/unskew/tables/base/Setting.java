package dev.unskew.tables.base;

import java.util.Locale;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/**
 * Something that a user can set, as a message refers to it.
 *
 * <p>The program that uses the tables decides how a setting is spelled, by providing a {@link
 * Spelling} to {@link ServiceLoader}. The provider is on the workers' classpath too, so their
 * errors and rejected rows get the same words. Without one, a setting is named in plain words.
 */
public enum Setting {
  // Reading files
  DELIMITER,
  ENCODING,
  ESCAPES,
  HEADER,
  KEEP_EMPTY_ROWS,
  NO_HEADER,
  NO_QUOTES,
  NULL_VALUES,
  REJECTS,
  REPEATED_HEADER,
  SCAN_ALL_JSON,
  SKIP_ROWS,

  // Reading text as values
  CURRENCY,
  DATE_ORDER,
  DECIMAL_MARK,
  LOOSE_KEYS,
  TEXT_COLUMNS,
  TYPES,

  // The job and its output
  FORMAT,
  OUTPUT,
  OVERWRITE,
  SELECT,
  WHERE,

  // The runner
  HDFS_CONFIGURATION,
  JAVA_OPTIONS,
  TEMP_LOCATION;

  /** How a program's users write settings. */
  public interface Spelling {
    String of(Setting setting);

    String of(Setting setting, String value);
  }

  private static final @Nullable Spelling SPELLING =
      ServiceLoader.load(Spelling.class, Setting.class.getClassLoader()).findFirst().orElse(null);

  /** This setting with a value, such as: the escapes setting 'all'. */
  public String set(String value) {
    return SPELLING == null ? this + " '" + value + "'" : SPELLING.of(this, value);
  }

  /** This setting's name, such as: the skip-rows setting. */
  @Override
  public String toString() {
    return SPELLING == null
        ? "the " + name().toLowerCase(Locale.ROOT).replace('_', '-') + " setting"
        : SPELLING.of(this);
  }
}
