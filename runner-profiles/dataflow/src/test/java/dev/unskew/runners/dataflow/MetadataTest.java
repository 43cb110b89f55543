package dev.unskew.runners.dataflow;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.cli.LaunchFlags;
import java.beans.Introspector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.beam.sdk.options.ValueProvider;
import org.junit.jupiter.api.Test;

/** The metadata files against the flags that the code really takes. */
class MetadataTest {
  private final Map<String, Set<String>> flags = LaunchFlags.byCommand();

  @Test
  void joinTemplate() throws IOException {
    assertDescribes("join", JoinTemplate.Options.class, "left", "right", "on", "output");
  }

  @Test
  void countTemplate() throws IOException {
    assertDescribes("count", CountTemplate.Options.class, "input", "by", "output");
  }

  @Test
  void flexTemplateHasEveryFlagOfEveryCommand() throws IOException {
    Set<String> names = new TreeSet<>(Set.of("command"));
    flags.values().forEach(each -> each.forEach(flag -> names.add(flag.substring(2))));
    IntStream.rangeClosed(2, 6)
        .forEach(join -> names.addAll(List.of("right" + join, "on" + join, "type" + join)));
    IntStream.rangeClosed(2, 8).forEach(table -> names.add("table" + table));
    names.removeAll(Set.of("help", "verbose", "runner"));
    Metadata metadata = Metadata.of("flex");

    assertThat(metadata.names()).containsExactlyInAnyOrderElementsOf(names);
    assertThat(metadata.required()).containsExactly("command");
    String commands = metadata.parameters().get(0).regexes().get(0);
    flags.forEach(
        (command, taken) -> assertThat(command.matches(commands)).isEqualTo(!taken.isEmpty()));
    assertThat(Files.readString(Path.of("Dockerfile")))
        .contains("=" + FlexTemplate.class.getName());
  }

  private void assertDescribes(String command, Class<?> options, String... required)
      throws IOException {
    List<String> runTime =
        Stream.of(options.getMethods())
            .filter(method -> method.getReturnType() == ValueProvider.class)
            .map(getter -> Introspector.decapitalize(getter.getName().substring(3)))
            .toList();
    Metadata metadata = Metadata.of(command);

    assertThat(metadata.names()).containsExactlyInAnyOrderElementsOf(runTime);
    assertThat(metadata.required()).containsExactlyInAnyOrder(required);
    assertThat(runTime).allMatch(name -> flags.get(command).contains("--" + name));
  }
}
