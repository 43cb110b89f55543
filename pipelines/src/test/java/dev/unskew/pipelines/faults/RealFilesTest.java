package dev.unskew.pipelines.faults;

import static dev.unskew.pipelines.faults.Folder.rows;
import static dev.unskew.pipelines.testing.CommandRun.refusal;
import static dev.unskew.pipelines.testing.CommandRun.succeeding;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One table as real tools write it. src/test/fixtures has the table and the script. */
class RealFilesTest {
  private static final String WRITTEN_BY = "src/test/resources/written-by/";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "spark/csv-header|",
        "spark/json|",
        "spark/parquet|",
        "spark/partitioned|",
        "spark/csv|--noHeader",
        "spark/csv-gzip|",
        "spark/csv-bzip2|",
        "spark/csv-deflate|",
        "spark/csv-snappy|",
        "spark/csv-lz4|",
        "hive/text|--noHeader",
        "pandas/default.csv|",
        "pandas/no-index.csv|",
        "pandas/default.csv.bz2|",
        "pandas/default.csv.xz|",
        "pandas/default.csv.zip|",
        "pandas/default.parquet|",
        "pandas/lines.json|",
        "pyarrow/default.csv|",
        "pyarrow/dataset|",
        "pyarrow/gzip.parquet|",
        "pyarrow/lz4.parquet|",
        "pyarrow/zstd.parquet|",
        "pyarrow/int-then-double|",
        "pyarrow/null-type|",
        "pyarrow/unused-clash|",
        "fastavro/xz.avro|",
        "fastavro/bzip2.avro|",
        "fastavro/snappy.avro|",
        "fastavro/zstandard.avro|",
        "r/write.csv|",
        "r/write-csv2.csv|",
        "r/fwrite.csv|",
        "r/readr.csv|--nullValues=NA",
        "postgresql/copy-header.csv|",
        "postgresql/copy.txt|--noHeader",
        "mariadb/outfile.txt|--noHeader",
        "mariadb/outfile-enclosed.csv|--noHeader",
        "mariadb/batch.tsv|--nullValues=NULL --escapes=all",
        "libreoffice/formatted.csv|"
      })
  void givesTheTablesTotalsWithNoFlagButThoseThatItNames(String path, String needed)
      throws IOException {
    List<String> flags = needed == null ? List.of() : List.of(needed.split(" "));
    for (String flag : flags) {
      List<String> others = flags.stream().filter(other -> !other.equals(flag)).toList();
      assertThat(CommandRun.of(aggregate(path, others)).err())
          .contains(flag.replaceFirst("=.*", ""));
    }

    Map<String, List<Long>> totals = new HashMap<>();
    for (String line : succeeding(aggregate(path, flags)).out().lines().toList()) {
      List<JsonNode> cells = new ArrayList<>();
      new ObjectMapper().readTree(line).forEach(cells::add);
      totals.put(cells.get(0).textValue(), cells.stream().skip(1).map(JsonNode::asLong).toList());
    }

    assertThat(totals).isEqualTo(expected(path));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "spark/orc|is ORC", "pyarrow/default.feather|is Arrow or Feather",
            "pyarrow/brotli.parquet|compressed with Brotli",
        "libreoffice/formatted.xlsx|Excel workbook", "pandas/default.json|lines=True",
            "pandas/records.json|one whole object on each line",
        "r/readr.tsv|line 8: The row has 7 cells", "r/write-table.txt|line 2"
      })
  void refusesTheRestByName(String path, String cause) {
    assertThat(refusal(aggregate(path, List.of()))).contains(cause).doesNotContain("damaged");
  }

  @Test
  void readsASpreadsheetsFormatsByValue() {
    CommandRun run =
        succeeding(
            "aggregate",
            "--input=" + WRITTEN_BY + "libreoffice/formatted.csv",
            "--by=ok",
            "--agg=sum:price,sum:share,min:day,max:at",
            "--output=-");

    assertThat(run.out().lines()).contains("TRUE,426.25,34.10,12/25/23,11/02/24 11:59:59 PM");
  }

  @Test
  void readsTheRowNamesOfWriteTable(@TempDir Path root) throws IOException {
    Folder folder = new Folder(root);
    folder.write("t.txt", "\"k\" \"v\" / \"1\" \"3\\\" pipe\" 2 / \"2\" NA 4 / \"3\" \"NA\" NA");

    assertThat(rows(folder.aggregate("t.txt"))).isEqualTo("\"3\"\" pipe\",2 / ,4 / NA,");
  }

  private static String[] aggregate(String path, List<String> flags) {
    boolean numbered = flags.contains("--noHeader");
    List<String> line =
        new ArrayList<>(
            List.of("aggregate", "--input=" + WRITTEN_BY + path, "--output=-", "--format=jsonl"));
    line.add(numbered ? "--by=column1" : "--by=k");
    line.add(
        numbered
            ? "--agg=count,sum:column2,count:column3,sum:column5"
            : "--agg=count,sum:v,count:day,sum:ok");
    line.addAll(flags);
    return line.toArray(String[]::new);
  }

  private static Map<String, List<Long>> expected(String path) throws IOException {
    Map<String, List<Long>> totals = new HashMap<>();
    for (JsonNode row :
        new ObjectMapper().readTree(Path.of("src/test/fixtures/table.json").toFile())) {
      // Hive's text has no way to hold a line break.
      if (!path.startsWith("hive") || !row.get("k").asText().contains("\n")) {
        totals.merge(
            row.get("k").textValue(),
            List.of(
                1L,
                row.get("v").asLong(),
                row.get("day").isNull() ? 0L : 1L,
                row.get("ok").asLong()),
            (one, other) ->
                IntStream.range(0, one.size())
                    .mapToObj(at -> one.get(at) + other.get(at))
                    .toList());
      }
    }
    return totals;
  }
}
