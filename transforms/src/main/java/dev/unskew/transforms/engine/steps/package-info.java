/** Small Beam steps that the engine and its callers share. */
package dev.unskew.transforms.engine.steps;
