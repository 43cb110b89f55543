/** The keys by which rows are sorted, and how a sample of them cuts a table into slices. */
package dev.unskew.transforms.engine.order;
