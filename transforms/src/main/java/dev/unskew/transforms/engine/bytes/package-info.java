/** Buffers that take no lock, a stable hash, and the bytes that enter and leave a join. */
package dev.unskew.transforms.engine.bytes;
