package dev.unskew.transforms.engine.window;

import java.io.Serializable;
import java.util.List;

/** The rows that a window function sees. It is empty where its end is not after its start. */
public record WindowFrame(Edge start, Edge end) implements Serializable {
  public static final WindowFrame WHOLE = new WindowFrame(Edge.PARTITION_START, Edge.PARTITION_END);

  /** SQL's default: every row up to the current one, and those that tie with it. */
  public static final WindowFrame RUNNING = new WindowFrame(Edge.PARTITION_START, Edge.TIE_END);

  List<Edge> edges() {
    return List.of(start, end);
  }
}
