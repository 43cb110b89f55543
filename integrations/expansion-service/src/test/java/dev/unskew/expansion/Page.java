package dev.unskew.expansion;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** The manual's page of SQL, YAML and Python. */
final class Page {
  static final Path EXAMPLES = Path.of("../examples");

  private Page() {}

  /** The page's code blocks in the languages that the pattern names. */
  static List<String> blocks(String languages) throws IOException {
    return Pattern.compile("(?ms)^```(?:" + languages + ")\\R(.*?)^```")
        .matcher(Files.readString(Path.of("../../docs/integrations.md")))
        .results()
        .map(block -> block.group(1))
        .toList();
  }
}
