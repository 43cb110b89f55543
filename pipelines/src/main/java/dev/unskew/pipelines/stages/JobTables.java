package dev.unskew.pipelines.stages;

import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.InputTable;
import dev.unskew.tables.read.ReadOptions;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Opens the tables of one job, and numbers its nodes. */
public final class JobTables implements Closeable {
  private final Supplier<@Nullable String> scratch;
  private final Consumer<String> say;
  private final List<InputTable> tables = new ArrayList<>();
  private final Set<String> said = new HashSet<>();
  private final Map<Class<?>, Integer> numbers = new HashMap<>();

  /**
   * {@code scratch} gives each table a folder where workers leave their row counts; or null in a
   * template, where no launcher reads them.
   */
  public JobTables(Supplier<@Nullable String> scratch, Consumer<String> say) {
    this.scratch = scratch;
    this.say = say;
  }

  /** Finds a table's files and reads their headers, or refuses them. */
  public TableScan open(List<String> paths, ReadOptions options) {
    try {
      InputTable table = InputTable.open(paths, options, scratch.get());
      tables.add(table);
      table.notes().forEach(this::say);
      return TableScan.of(tables.size(), table);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Numbers the nodes of one kind, from 1. */
  public int nextNumber(Class<? extends Node> kind) {
    return numbers.merge(kind, 1, Integer::sum);
  }

  /** Tells the user of a guess or a doubt, once. */
  public void say(String line) {
    if (said.add(line)) {
      say.accept(line);
    }
  }

  List<InputTable> all() {
    return tables;
  }

  @Override
  public void close() throws IOException {
    for (InputTable table : tables) {
      table.close();
    }
  }
}
