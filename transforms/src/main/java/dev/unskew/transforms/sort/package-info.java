/** The sort: rows are cut into ranges of their keys, and each range is sorted in bounded memory. */
package dev.unskew.transforms.sort;
