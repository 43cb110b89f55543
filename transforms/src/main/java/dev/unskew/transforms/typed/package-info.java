/** Internal: turns the elements of the public join into blocks for the engine, and back. */
package dev.unskew.transforms.typed;
