/** SQL's window functions on frames, where a hot partition is cut into slices. */
package dev.unskew.transforms.engine.window;
