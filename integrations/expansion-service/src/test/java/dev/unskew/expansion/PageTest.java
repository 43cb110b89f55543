package dev.unskew.expansion;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code ExamplesIT} and {@code config/new-project-test} run the examples. */
class PageTest {
  @ParameterizedTest
  @CsvSource({
    "java, maven/src/main/java/example/Totals.java",
    "xml, maven/pom.xml",
    "yaml, totals.yaml",
    "python, totals.py"
  })
  void everySnippetIsPartOfAnExample(String language, String file) throws IOException {
    String example = Files.readString(Page.EXAMPLES.resolve(file));

    assertThat(Page.blocks(language))
        .isNotEmpty()
        .allSatisfy(snippet -> assertThat(example).containsIgnoringWhitespaces(snippet));
  }
}
