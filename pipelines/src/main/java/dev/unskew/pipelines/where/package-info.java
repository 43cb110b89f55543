/** Parses the condition of {@code --where}, and tests rows and ranges of values against it. */
package dev.unskew.pipelines.where;
