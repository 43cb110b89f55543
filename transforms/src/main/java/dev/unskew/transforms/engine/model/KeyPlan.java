package dev.unskew.transforms.engine.model;

import java.io.Serializable;

/** A hot key, its estimated sizes, and its route. */
public record KeyPlan(Key key, long leftRows, long rightRows, long outputRows, Route route)
    implements Serializable {}
