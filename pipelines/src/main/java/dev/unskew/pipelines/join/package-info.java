/** The join of rows of fields: their way into the engine and out, and the folder of its batches. */
package dev.unskew.pipelines.join;
