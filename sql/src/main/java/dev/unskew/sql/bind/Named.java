package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;

/** A column of a query's result. */
record Named(String name, Expr value) {}
