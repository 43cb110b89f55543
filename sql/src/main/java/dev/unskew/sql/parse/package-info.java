/**
 * SQL text to Calcite's syntax tree, and from a node of that tree back to its place in the text.
 */
package dev.unskew.sql.parse;
