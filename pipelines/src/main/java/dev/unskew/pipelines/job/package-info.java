/**
 * A job as a value, and its way to a result: {@code Job}, through {@code JobPlanner} to a {@code
 * Step}, through {@code JobCompiler} to a Beam graph, which {@code Launcher} or a template runs.
 */
package dev.unskew.pipelines.job;
