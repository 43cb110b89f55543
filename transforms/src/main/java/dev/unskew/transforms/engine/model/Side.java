package dev.unskew.transforms.engine.model;

/** One of a join's two inputs. */
public enum Side {
  LEFT,
  RIGHT
}
