/** SQL's types, casts and functions. A call is typed here, and its kernel is here. */
package dev.unskew.query.functions;
