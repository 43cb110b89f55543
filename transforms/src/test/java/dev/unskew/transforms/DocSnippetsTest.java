package dev.unskew.transforms;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compiles each Java block of the README and the docs, alone, inside {@code SnippetContext.txt}.
 */
class DocSnippetsTest {
  private static final Path ROOT = Path.of("..");
  private static final Path CONTEXT = Path.of("src/test/resources/SnippetContext.txt");
  private static final Pattern BLOCK = Pattern.compile("(?ms)^ *```java *\\R(.*?)^ *```");
  private static final Pattern IMPORT = Pattern.compile("(?m)^ *import .*\\R");

  /** Its blocks are parts of examples that the build runs. */
  private static final String NEEDS_BEAM_SQL = "integrations.md";

  @TempDir Path folder;

  @Test
  void everyBlockCompiles() throws IOException {
    for (Path place : List.of(ROOT, ROOT.resolve("docs"))) {
      try (Stream<Path> files = Files.list(place)) {
        for (Path page :
            files
                .filter(file -> file.toString().endsWith(".md") && !file.endsWith(NEEDS_BEAM_SQL))
                .toList()) {
          assertThat(errorsIn(Files.readString(page))).as(page.toString()).isEmpty();
        }
      }
    }
  }

  @Test
  void findsTheBlockThatDoesNotCompile() throws IOException {
    String page =
        """
        ```java
        import java.time.Instant;
        orders.apply(SkewedLeftJoin.with(customers));
        Instant.now();
        ```
        Text between them.
        ```java
        orders.apply(SkewedLeftJoin.using(customers));
        ```
        """;
    assertThat(errorsIn(page)).singleElement().asString().contains("SkewedLeftJoin.using");
  }

  private List<String> errorsIn(String page) throws IOException {
    List<String> errors = new ArrayList<>();
    for (String block : BLOCK.matcher(page).results().map(match -> match.group(1)).toList()) {
      String imports =
          IMPORT.matcher(block).results().map(line -> line.group()).collect(Collectors.joining());
      String statements = IMPORT.matcher(block).replaceAll("");
      Path source =
          Files.writeString(
              folder.resolve("Snippet.java"),
              imports + Files.readString(CONTEXT).replace("// BLOCK", statements));
      ByteArrayOutputStream messages = new ByteArrayOutputStream();
      String[] arguments = {"-proc:none", "-encoding", "UTF-8", source.toString()};
      if (ToolProvider.getSystemJavaCompiler().run(null, messages, messages, arguments) != 0) {
        errors.add(messages.toString(UTF_8));
      }
    }
    return errors;
  }
}
