package dev.unskew.pipelines.diagnose;

import java.io.Serializable;

/** A table to diagnose, its key, and how many keys to list. */
public record TableSubject(String name, long sizeBytes, KeyReader keys, int top)
    implements Serializable {}
