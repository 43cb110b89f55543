package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.Execution;
import java.io.Serializable;

/**
 * What every part of one join's graph is built for.
 *
 * @param copiesRows whether each output row will have its own copy of both sides' bytes. If not,
 *     the rows of a tile share their decoded values.
 */
public record JoinMode(JoinType type, boolean copiesRows, Execution execution)
    implements Serializable {}
