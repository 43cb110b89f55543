package dev.unskew.pipelines.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.cli.plan.GivenTypes;
import dev.unskew.pipelines.cli.plan.QueryHints;
import dev.unskew.pipelines.cli.plan.QueryTables;
import dev.unskew.pipelines.report.QueryReport;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.stages.Job;
import dev.unskew.pipelines.stages.JobTables;
import dev.unskew.pipelines.stages.Launcher;
import dev.unskew.pipelines.stages.Query;
import dev.unskew.sql.bind.Translator;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.tables.WriteOptions;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code unskew sql}. */
@Command(
    name = "sql",
    description = "Run a SQL query on files. No hot key can stall its joins or groupings.")
final class SqlCommand extends PipelineCommand {
  @Option(names = "--query", paramLabel = "SQL", description = "One query.")
  @Nullable String query;

  @Option(names = "--queryFile", paramLabel = "FILE", description = "A file that holds the query.")
  @Nullable String queryFile;

  @Mixin TableFlags tableFlags;
  @Mixin TypeFlag typeFlag;
  @Mixin WriteFlags writeFlags;

  @Mixin RunFlags runFlags;
  @Mixin PlanFlags planFlags;
  @Mixin HotKeyFlags hotKeyFlags;

  @Mixin ReadFlags readFlags;

  @Override
  void run(Engine engine, Console console) throws IOException {
    ReportFile file = ReportFile.jsonOrHtml(runFlags.reportPath);
    Job job = job(writeFlags.output == null);

    QueryReport report = new QueryReport(runFlags.run(job, new Launcher(engine, console)));
    file.write(report::toJson, report::toHtml);
    if (runFlags.explain) {
      report.explanation().forEach(console::result);
    } else {
      report.summary(job.previews() ? null : writeFlags.options().name()).forEach(console::say);
      console.say("Time: " + engine.elapsed() + " on " + engine.runnerName() + ".");
    }
  }

  @Override
  void launch(Engine engine, Console console) throws IOException {
    runFlags.launch(job(false), new Launcher(engine, console));
  }

  @Override
  List<String> moreInputs() throws IOException {
    return List.copyOf(tableFlags.named().values());
  }

  private Job job(boolean previews) throws IOException {
    String sql = sql();
    Map<String, List<String>> paths = tableFlags.all();
    readFlags.nameTables(paths.keySet());
    QueryHints hints =
        new QueryHints(
            planFlags::settings, planFlags.broadcastThreshold != null, hotKeyFlags.skew(), sql);
    GivenTypes types = typeFlag.types();
    Function<JobTables, Query> translate =
        tables -> {
          Translator.Translation plan =
              Translator.query(
                  sql, new QueryTables(paths, readFlags::optionsFor, types, tables), hints);
          types.refuseUnused();
          return new Query(plan.root(), plan.written());
        };
    return new Job(
        translate,
        previews ? () -> new WriteOptions("-", null, false, false) : writeFlags::fileOptions,
        null,
        runFlags.tempOutputPath,
        null,
        runFlags.reportPath != null,
        previews);
  }

  private String sql() throws IOException {
    if ((query == null) == (queryFile == null)) {
      throw new BadInputException("Give the query with either --query or --queryFile.");
    }
    if (queryFile == null) {
      return requireNonNull(query);
    }
    StoredFile file = Storage.find(Storage.absolute(queryFile));
    if (file == null) {
      throw new BadInputException("--queryFile=" + queryFile + " is no file.");
    }
    try (InputStream in = Storage.open(file.path())) {
      // One byte more than the limit is enough to be refused.
      return UTF_8
          .newDecoder()
          .decode(ByteBuffer.wrap(in.readNBytes(SqlText.MOST_BYTES + 1)))
          .toString();
    } catch (CharacterCodingException notText) {
      throw new BadInputException(
          queryFile
              + (file.size() > SqlText.MOST_BYTES ? " is over 1 MB long." : " is not UTF-8 text."),
          notText);
    }
  }
}
