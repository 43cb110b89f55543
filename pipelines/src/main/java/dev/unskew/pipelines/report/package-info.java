/** A job's result as text, JSON and HTML. */
package dev.unskew.pipelines.report;
