package dev.unskew.pipelines.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a condition says to its user. {@link RandomJobsTest} checks the rows. */
class WhereFlagTest {
  @TempDir Path folder;
  private Path orders;
  private Path users;

  @BeforeEach
  void writeTables() throws IOException {
    orders =
        Files.writeString(folder.resolve("orders.csv"), "user,amount\na,10\na,9\nb,n/a\nb,25\n");
    users = Files.writeString(folder.resolve("users.csv"), "user,age\na,30\nb,41\nc,old\n");
  }

  @Test
  void aFieldThatIsNoNumberEndsTheJob() {
    assertThat(CommandRun.refusal(count("--where=amount > 9")))
        .contains("orders.csv", "'amount' holds 'n/a'");
  }

  @Test
  void aFieldThatIsNoNumberIsSetAside() throws IOException {
    Path rejects = folder.resolve("rejects.csv");

    CommandRun run = CommandRun.succeeding(count("--where=amount > 9", "--rejects=" + rejects));

    assertThat(run.out().lines()).containsExactlyInAnyOrder("user,count", "a,1", "b,1");
    assertThat(Files.readAllLines(rejects)).hasSize(2).last().asString().contains("n/a");
  }

  @Test
  void aJoinSetsAsideTheBadRowsOfEachTableOnce() throws IOException {
    Path rejects = folder.resolve("rejects.csv");

    CommandRun run =
        CommandRun.succeeding(join("--where=amount > 9 and age > 35", "--rejects=" + rejects));

    assertThat(run.out().lines()).containsExactly("user,amount,age", "b,25,41");
    assertThat(Files.readAllLines(rejects).stream().skip(1))
        .satisfiesExactlyInAnyOrder(
            row -> assertThat(row).contains("n/a"), row -> assertThat(row).contains("old"));
  }

  @Test
  void aConditionOnBothTablesSetsAsideTheJoinedRow() throws IOException {
    Path rejects = folder.resolve("rejects.csv");

    CommandRun run =
        CommandRun.succeeding(join("--where=amount > 9 or age > 50", "--rejects=" + rejects));

    assertThat(run.out().lines())
        .containsExactlyInAnyOrder("user,amount,age", "a,10,30", "b,25,41");
    assertThat(Files.readAllLines(rejects)).hasSize(2).last().asString().contains("n/a");
  }

  @Test
  void warnsOnceOfNumbersThatAreOrderedAsText() {
    assertThat(CommandRun.succeeding(join("--where=age > '4'")).err())
        .containsOnlyOnce("compares 'age' as text");
  }

  @Test
  void hintsAtSingleQuotes() {
    assertThat(CommandRun.refusal(count("--where=user = \"a\""))).contains("single quotes: 'a'");
  }

  private String[] count(String... flags) {
    return command(flags, "count", "--input=" + orders, "--by=user", "--output=-");
  }

  private String[] join(String... flags) {
    return command(
        flags, "join", "--left=" + orders, "--right=" + users, "--on=user", "--output=-");
  }

  private static String[] command(String[] flags, String... start) {
    return Stream.concat(Stream.of(start), Stream.of(flags)).toArray(String[]::new);
  }
}
