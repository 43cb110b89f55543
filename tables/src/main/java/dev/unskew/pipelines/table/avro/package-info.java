/** Avro container files. */
package dev.unskew.pipelines.table.avro;
