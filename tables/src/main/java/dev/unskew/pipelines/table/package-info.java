/**
 * Table input and output for every command. Start at {@link dev.unskew.pipelines.table.InputTable}
 * and {@link dev.unskew.pipelines.table.TableSink}.
 */
package dev.unskew.pipelines.table;
