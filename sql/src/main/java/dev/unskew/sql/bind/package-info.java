/**
 * Calcite's syntax tree to a plan: finds what each name means, types each expression, and turns
 * subqueries into joins.
 */
package dev.unskew.sql.bind;
