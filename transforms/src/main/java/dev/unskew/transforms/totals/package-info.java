/** Internal: the totals of groups of schema rows. */
package dev.unskew.transforms.totals;
