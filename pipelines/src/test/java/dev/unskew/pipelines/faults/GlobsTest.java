package dev.unskew.pipelines.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each file has one row, which holds the file's name, so a count shows which files were read. */
class GlobsTest {
  @TempDir Path folder;

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {2023-*,2024-01}.csv | 2023-01.csv 2023-02.csv 2024-01.csv | 2024-02.csv
          {a[12],b?}.csv       | a1.csv a2.csv b3.csv                | a3.csv b33.csv
          {a,b{1,2{x,}}}.csv   | a.csv b1.csv b2.csv b2x.csv         | b.csv
          {a,x/y/b}*.csv       | a.csv x/y/b.csv                     | x/b.csv
          {x/,y/}              | x/a.csv y/z/b.csv                   | xy/a.csv
          {x/,y}/a.csv         | x/a.csv y/a.csv                     | a.csv
          {**/a,b}.csv         | a.csv b.csv x/y/a.csv               | x/b.csv
          [!a].csv             | b.csv !.csv                         | a.csv
          [^a].csv             | b.csv ^.csv                         | a.csv
          x[!a]y.csv           | xby.csv                             | x/y.csv
          []a].csv             | ].csv a.csv                         | b.csv
          [!]a].csv            | b.csv                               | ].csv a.csv
          [a&&b].csv           | a.csv b.csv &.csv                   | c.csv
          [a[-].csv            | a.csv [.csv -.csv                   | b.csv
          [\\d].csv            | d.csv                               | 1.csv
          {[},],b}.csv         | }.csv b.csv                         | ].csv
          \\[*\\].csv          | [1].csv [22].csv                    | 1.csv
          x\\y*.csv            | x\\y1.csv                           | xy1.csv
          a[*.csv              | a[1.csv                             | a1.csv
          {a{b,c}*.csv         | {ab1.csv {ac.csv                    | ab.csv
          a\\*?.csv            | a*1.csv                             | ab1.csv
          (a+)$*.csv           | (a+)$1.csv                          | aa1.csv
          **/a.csv             | a.csv x/a.csv x/y/a.csv             | xa.csv
          x**/a.csv            | x/a.csv xy/z/a.csv                  | xa.csv
          x*/*/a.csv           | x1/y/a.csv x2/z/a.csv               | x1/a.csv y/y/a.csv
          x*//a.csv            | x1/a.csv                            | a.csv
          [1]/*.csv            | [1]/a.csv [1]/b.csv                 | a.csv
          {x}/[1]/?.csv        | {x}/[1]/a.csv                       | {x}/[1]/bb.csv
          _*.csv               | _a.csv _b.csv                       | a.csv
          */.*.csv             | x/.a.csv                            | x/a.csv .x/.a.csv
          {*,_*}               | a.csv _b.csv _old/c.csv             | _temporary/d.csv _SUCCESS
          *_a.csv              | x_a.csv                             | _a.csv
          """)
  void readsWhatAGlobMatches(String glob, String matching, String others) throws IOException {
    write((matching + " " + others).split(" ", -1));

    assertThat(namesRead(count(folder + "/" + glob)))
        .containsExactlyInAnyOrder(matching.split(" ", -1));
  }

  @Test
  void bracesMayHoldWholePaths() throws IOException {
    write("x/a.csv", "y/b.csv", "y/c.csv");

    assertThat(namesRead(count("{%s/x/a.csv,%s/y/b*}".formatted(folder, folder))))
        .containsExactlyInAnyOrder("x/a.csv", "y/b.csv");
  }

  @ParameterizedTest
  @ValueSource(strings = {"year=*", "*/*.csv", "year={2023,202[4]}/a.csv"})
  void matchedFoldersAddTheirColumns(String glob) throws IOException {
    write("year=2023/a.csv", "year=2024/a.csv");

    CommandRun run =
        CommandRun.succeeding("count", "--input=" + folder + "/" + glob, "--by=year", "--output=-");

    assertThat(run.out().lines()).containsExactlyInAnyOrder("year,count", "2023,1", "2024,1");
  }

  @Test
  void aFolderThatCannotMatchIsNotEntered() throws IOException {
    write("x1/a.csv", "y/a.csv");
    Files.createSymbolicLink(folder.resolve("y/loop"), folder.resolve("y"));

    assertThat(namesRead(count(folder + "/x*"))).containsExactly("x1/a.csv");
    assertThat(CommandRun.refusal(count(folder + "/y*"))).contains("Cannot list", "loop");
  }

  @Test
  @Timeout(value = 60, threadMode = SEPARATE_THREAD)
  void manyStarsAndBracesTakeLittleTime() throws IOException {
    String name = "a".repeat(100);
    write(name + ".csv", name + "b.csv");

    assertThat(namesRead(count(folder + "/" + "*a".repeat(40) + "b.csv")))
        .containsExactly(name + "b.csv");
    assertThat(namesRead(count(folder + "/" + "{a,a,}".repeat(120) + "b.csv")))
        .containsExactly(name + "b.csv");
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          [z-a].csv       | z-a runs backwards
          [[:alpha:]].csv | write [0-9]
          """)
  void aMalformedGlobIsRefused(String glob, String cause) throws IOException {
    write("a.csv");

    assertThat(CommandRun.refusal(count(folder + "/" + glob))).contains("not a glob", cause);
  }

  @Test
  void warnsOfHiddenFilesAndOfAlternativesThatMatchNothing() throws IOException {
    write("a.csv", "_2024.csv");

    assertThat(CommandRun.succeeding(count(folder + "/{*,b}.csv")).err())
        .containsPattern("warning: .*_2024.csv.*hidden")
        .containsPattern("warning: .*no file matches 'b'");
  }

  @Test
  void aFolderOfHiddenFilesIsRefusedByTheirNames() throws IOException {
    write("_2024.csv", "_SUCCESS");

    assertThat(CommandRun.refusal(count(folder.toString())))
        .contains("_2024.csv", "hidden")
        .doesNotContain("_SUCCESS");
  }

  @ParameterizedTest
  @ValueSource(strings = {"s3", "viewfs"})
  void followsGlobsOnRemoteStorage(String scheme) throws Exception {
    write("t/2023-01.csv", "t/2024/01.csv", "t/2024/02.csv", "t/_2023-02.csv", "t2/2023-03.csv");

    try (RemoteCopy copy = RemoteCopy.of(scheme, folder)) {
      assertThat(namesRead(copy.with(count(copy.root() + "t/{*2023-*,2024/0[!2]}.csv"))))
          .containsExactlyInAnyOrder("t/2023-01.csv", "t/2024/01.csv");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"s3", "viewfs"})
  void aRemoteNameThatExistsIsNoGlob(String scheme) throws Exception {
    write("a[1].csv", "a1.csv", "[x]/b.csv", "x/b.csv");

    try (RemoteCopy copy = RemoteCopy.of(scheme, folder)) {
      assertThat(namesRead(copy.with(count(copy.root() + "a[1].csv")))).containsExactly("a[1].csv");
      for (String path : List.of("[x]", "[x]/b.csv", "[x]/*.csv")) {
        assertThat(namesRead(copy.with(count(copy.root() + path)))).containsExactly("[x]/b.csv");
      }
    }
  }

  private void write(String... names) throws IOException {
    for (String name : names) {
      Files.createDirectories(folder.resolve(name).getParent());
      Files.writeString(folder.resolve(name), "name,v\n" + name + ",1\n");
    }
  }

  private static String[] count(String input) {
    return new String[] {"count", "--input=" + input, "--by=name", "--output=-"};
  }

  /** A file that was read twice keeps its count, and so matches no name. */
  private static List<String> namesRead(String... command) {
    return CommandRun.succeeding(command)
        .out()
        .lines()
        .skip(1)
        .map(line -> line.replaceFirst(",1$", ""))
        .toList();
  }
}
