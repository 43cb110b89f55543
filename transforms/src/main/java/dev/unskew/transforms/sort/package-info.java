/** The sort: rows are sent to slices of their keys, and each slice is sorted in bounded memory. */
package dev.unskew.transforms.sort;
