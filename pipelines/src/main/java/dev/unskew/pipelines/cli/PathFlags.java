package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.stages.BatchFolder;
import dev.unskew.pipelines.stream.Topic;
import dev.unskew.pipelines.stream.TopicRun;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.find.FileFinder;
import dev.unskew.tables.find.InputReach;
import dev.unskew.tables.storage.Place;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import dev.unskew.tables.write.Claim;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/**
 * Compares the paths that one command names. A table that is written is compared with each input
 * file by its {@link Claim}.
 */
final class PathFlags {
  private static final String OUTPUT = "--output";
  private static final String REPORT = "--report";
  private static final String SCRATCH = "--tempLocation";
  private static final String CHECKPOINTS = "--checkpointDir";

  /** The folders that a command shares with the user, and the entries there that it deletes. */
  private static final Map<String, String> OWN_ENTRIES =
      Map.of("--tempOutputPath", BatchFolder.ENTRIES, CHECKPOINTS, TopicRun.CHECKPOINT_ENTRIES);

  private final List<Flag> inputs;
  private final List<Flag> settings;
  private final List<Flag> written;
  private final List<Flag> workFolders;

  private record Flag(String name, String path) {
    Place place() throws IOException {
      return Place.of(path);
    }
  }

  PathFlags(ParseResult command, List<String> tables, @Nullable String tempLocation) {
    boolean explains = command.matchedOptionValue("--explain", false);
    inputs = given(command, "--input", "--left", "--right");
    tables.forEach(path -> inputs.add(new Flag("--table", path)));
    settings = given(command, "--kafkaConfig", "--queryFile");
    written = explains ? given(command, REPORT) : given(command, OUTPUT, "--rejects", REPORT);
    workFolders = explains ? given(command) : given(command, "--tempOutputPath", CHECKPOINTS);
    if (tempLocation != null) {
      workFolders.add(new Flag(SCRATCH, tempLocation));
    }
  }

  /**
   * Refuses paths of which one would destroy another, and warns of those that a later run would
   * read as input.
   */
  void check(Console console) throws IOException {
    List<Flag> changed = new ArrayList<>(written);
    changed.addAll(workFolders);
    for (Flag inner : changed) {
      for (Flag outer : changed) {
        if (!outer.equals(inner)) {
          refuseWithin(outer, inner);
        }
      }
    }
    for (Flag outer : changed) {
      for (Flag file : settings) {
        refuseWithin(outer, file);
      }
      if (outer.name().equals(REPORT) && Storage.find(Storage.absolute(outer.path())) != null) {
        Claim.of(outer.path(), true, inputFiles());
      }
    }
    for (Flag flag : changed) {
      for (Flag input : inputs) {
        if (wouldJoin(flag, input.path())) {
          console.warn(
              "%s=%s lies in the input %s, and a later run would read it as rows. Choose a path outside, or a name that begins with _."
                  .formatted(flag.name(), flag.path(), input.path()));
        }
      }
    }
  }

  private void refuseWithin(Flag outer, Flag inner) throws IOException {
    List<String> way = outer.place().namesDownTo(inner.place());
    if (way == null) {
      return;
    }
    if (written.contains(outer) && !mayLieIn(outer, inner, way)) {
      String what = outer.name().equals(OUTPUT) ? "the output " : outer.name() + "=";
      throw new BadInputException(
          "%s must lie outside %s%s.".formatted(inner.name(), what, outer.path()));
    }
    String entries = OWN_ENTRIES.get(outer.name());
    if (entries != null && !way.isEmpty() && way.get(0).matches(entries)) {
      throw new BadInputException(
          "%s must lie outside %s, which the command keeps in %s and then deletes."
              .formatted(inner.name(), way.get(0), outer.name()));
    }
  }

  /** The report is written after the folder, and a stream replaces only its windows' files. */
  private boolean mayLieIn(Flag outer, Flag inner, List<String> way) {
    return outer.name().equals(OUTPUT)
        && outer.path().endsWith("/")
        && (inner.name().equals(CHECKPOINTS)
            || (!way.isEmpty() && (inner.name().equals(REPORT) || settings.contains(inner))));
  }

  private List<StoredFile> inputFiles() throws IOException {
    List<StoredFile> files = new ArrayList<>();
    for (Flag input : inputs) {
      FileFinder.find(input.path(), unused -> {}).forEach(found -> files.add(found.file()));
    }
    return files;
  }

  /**
   * Whether writing to a flag's path would add a file to an input. If the file is part of the input
   * already, its {@link Claim} refuses it instead.
   */
  private boolean wouldJoin(Flag flag, String input) throws IOException {
    if (flag.name().equals(SCRATCH) || flag.place().holds(Place.of(input))) {
      return false;
    }
    if (flag.path().endsWith("/") || workFolders.contains(flag)) {
      return InputReach.wouldRead(input, Storage.child(flag.path(), "part-00000.csv"));
    }
    return InputReach.wouldRead(input, flag.path())
        && Storage.find(Storage.absolute(flag.path())) == null;
  }

  private static List<Flag> given(ParseResult command, String... names) {
    List<Flag> flags = new ArrayList<>();
    for (String name : names) {
      OptionSpec flag = command.matchedOption(name);
      for (String path : flag == null ? List.<String>of() : flag.originalStringValues()) {
        if (!path.isBlank() && !path.equals("-") && !Topic.isNamedBy(path)) {
          flags.add(new Flag(name, path));
        }
      }
    }
    return flags;
  }
}
