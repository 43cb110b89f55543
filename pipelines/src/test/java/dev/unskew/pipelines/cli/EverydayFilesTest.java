package dev.unskew.pipelines.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files and folders as other tools leave them, through whole commands. */
class EverydayFilesTest {
  @TempDir Path folder;

  @Test
  void overwriteSparesAFolderWithTheUsersHiddenFiles() throws IOException {
    write("in.csv", "k\na\n");
    Path secret = write("out/.env", "mine");

    assertThat(
            CommandRun.refusal(
                "count", input("in.csv"), "--by=k", "--output=" + folder + "/out/", "--overwrite"))
        .contains(".env");
    assertThat(secret).hasContent("mine");
  }

  @Test
  void aDeltaTableIsRefused() throws IOException {
    write("table/part-0.csv", "k\na\n");
    write("table/_delta_log/0.json", "{}");

    assertThat(CommandRun.refusal("count", input("table"), "--by=k", "--output=-"))
        .contains("Delta");
  }

  @Test
  void aGlobReadsFoldersThatAreNamedLikeFiles() throws IOException {
    write("2024.csv", "k\na\n");
    write("2023.csv/part-0.csv", "k\na\n");
    write("other/no.csv", "k\na\n");

    assertThat(run("count", "*.csv", "--by=k").out()).isEqualTo("k,count\na,2\n");
  }

  @Test
  void blankLinesOfOneColumnAreCountedOrKept() throws IOException {
    write("in.csv", "k\na\n\n\na\n");

    assertThat(run("count", "in.csv", "--by=k").err()).contains("skipped 2 empty rows");
    assertThat(run("count", "in.csv", "--by=k", "--keepEmptyRows").out().lines())
        .containsExactlyInAnyOrder("k,count", "a,2", ",2");
  }

  @Test
  void aHeaderOfYearsIsFoundBelowATitle() throws IOException {
    write("in.csv", "Output by year\n\ncode,1960,1961,1962\nNA,1,2,3\nDE,4,5,6\n");

    assertThat(run("aggregate", "in.csv", "--by=code", "--agg=sum:1961").out().lines())
        .containsExactlyInAnyOrder("code,sum_1961", "NA,2", "DE,5");
  }

  @Test
  void floatsSumAsTheyAreWritten() throws IOException {
    write(
        "in.jsonl", "{\"k\":\"a\",\"v\":0.1}\n{\"k\":\"a\",\"v\":0.2}\n{\"k\":\"b\",\"v\":NaN}\n");

    assertThat(run("aggregate", "in.jsonl", "--by=k", "--agg=sum:v,mean:v").out().lines())
        .containsExactlyInAnyOrder("k,sum_v,mean_v", "a,0.3,0.15", "b,NaN,NaN");
  }

  @Test
  void datesInTextHaveAMinimumAndNumbersStayNumbers() throws IOException {
    write("in.csv", "k,day,n\na,2024-02-01,9\na,2024-01-31,10\na,,\n");
    CommandRun run = run("aggregate", "in.csv", "--by=k", "--agg=min:day,max:n");

    assertThat(run.out()).isEqualTo("k,min_day,max_n\na,2024-01-31,10\n");
    assertThat(run.err()).contains("Comparing 'day' as dates");
  }

  @Test
  void aRowThatIsNoNumberIsRejectedWhole() throws IOException {
    write("in.csv", "id,k,v\nrow17,a,n/a\nrow18,a,1\n");
    Path rejects = folder.resolve("rejects.jsonl");
    run("aggregate", "in.csv", "--by=k", "--agg=sum:v", "--rejects=" + rejects);

    assertThat(rejects).content().contains("row17").doesNotContain("row18");
  }

  private CommandRun run(String command, String table, String... flags) {
    return CommandRun.succeeding(
        Stream.concat(Stream.of(command, input(table), "--output=-"), Stream.of(flags))
            .toArray(String[]::new));
  }

  private String input(String name) {
    return "--input=" + folder + "/" + name;
  }

  private Path write(String name, String content) throws IOException {
    Path file = folder.resolve(name);
    Files.createDirectories(file.getParent());
    return Files.writeString(file, content);
  }
}
