package dev.unskew.sql.bind;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.query.functions.Aggregates;
import dev.unskew.query.functions.Functions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The manual lists every function, and no other. */
class FunctionListTest {
  @Test
  void scalarFunctions() throws IOException {
    assertThat(namesUnder("## Functions"))
        .containsExactlyInAnyOrderElementsOf(
            Functions.names().stream().filter(name -> name.matches("\\w+")).toList());
  }

  @Test
  void aggregates() throws IOException {
    assertThat(namesUnder("## Aggregates")).containsExactlyInAnyOrderElementsOf(Aggregates.names());
  }

  @Test
  void windowFunctions() throws IOException {
    assertThat(namesUnder("## Window functions"))
        .containsExactlyInAnyOrderElementsOf(WindowBinder.names());
  }

  /** The first word of each piece of code in the first column of a section's tables. */
  private static Set<String> namesUnder(String heading) throws IOException {
    return Files.readString(Path.of("../docs/sql.md"))
        .lines()
        .dropWhile(line -> !line.equals(heading))
        .skip(1)
        .takeWhile(line -> !line.startsWith("## "))
        .filter(line -> line.startsWith("| `"))
        .flatMap(
            line -> Pattern.compile("`(\\w+)[^`]*`").matcher(line.split(" \\| ", -1)[0]).results())
        .map(name -> name.group(1))
        .collect(toSet());
  }
}
