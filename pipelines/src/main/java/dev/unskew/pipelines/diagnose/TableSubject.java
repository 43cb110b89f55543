package dev.unskew.pipelines.diagnose;

import dev.unskew.pipelines.join.JoinTables;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.keys.KeyEncoder;
import dev.unskew.pipelines.table.keys.Looseness;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/** A table to diagnose, its key, and how many keys to list. A worker can hold it. */
public final class TableSubject implements Serializable {
  private static final long serialVersionUID = 1;

  /** A key beyond these has under a thousandth of the rows, and does not show in a load chart. */
  private static final int KEYS_FOR_LOADS = 1000;

  final String name;
  final long sizeBytes;
  final KeyReader keys;
  final int top;

  private TableSubject(InputTable table, KeyReader keys, int top) {
    this.name = table.name();
    this.sizeBytes = table.scan().storedBytes();
    this.keys = keys;
    this.top = top;
  }

  public static TableSubject of(
      InputTable table, List<String> by, Set<Looseness> looseness, int top) {
    int[] columns = by.stream().mapToInt(table::indexOf).toArray();
    if (Arrays.stream(columns).distinct().count() < columns.length) {
      throw new BadInputException("--by=" + String.join(",", by) + " names a column twice.");
    }
    TableSchema schema = table.schema().select(columns);
    KeyEncoder encoder = KeyEncoder.forGrouping(schema, looseness, schema.allColumns());
    return new TableSubject(table, new KeyReader(schema, encoder), top);
  }

  /** One side of a join. */
  public static TableSubject of(JoinTables tables, Side side, int top) {
    return new TableSubject(
        tables.table(side), new KeyReader(tables.schema(side), tables.encoder(side)), top);
  }

  /** Adds the steps that read and count a table that is diagnosed alone. They give one element. */
  public PCollection<Findings> count(Pipeline pipeline, InputTable table) {
    int[] columns = keys.names().stream().mapToInt(table::indexOf).toArray();
    return PCollectionList.of(
            pipeline.apply("Read", Scan.read(JobValue.fixed(table.scan().select(columns)))))
        .apply("Count keys", new CountKeys(List.of(this), Math.max(top, KEYS_FOR_LOADS)));
  }
}
