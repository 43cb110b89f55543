/** The grouping of rows of fields, with or without windows. Checkpoints name these classes. */
package dev.unskew.pipelines.aggregate;
