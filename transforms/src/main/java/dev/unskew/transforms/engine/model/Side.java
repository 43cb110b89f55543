package dev.unskew.transforms.engine.model;

import java.util.Locale;

/** One of a join's two inputs. */
public enum Side {
  LEFT,
  RIGHT;

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
