/** The exact count of every key of one table, or of both sides of a join. */
package dev.unskew.pipelines.diagnose;
