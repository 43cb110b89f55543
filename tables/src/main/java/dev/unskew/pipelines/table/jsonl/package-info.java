/** JSON Lines, and single JSON records. */
package dev.unskew.pipelines.table.jsonl;
