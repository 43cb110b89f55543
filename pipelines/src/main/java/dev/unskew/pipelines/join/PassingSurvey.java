package dev.unskew.pipelines.join;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Collections;
import java.util.Map;
import java.util.UUID;
import java.util.WeakHashMap;

/**
 * Gathers in this JVM what a look-up's tasks find of its left side. That is exact only where every
 * task runs here, and once. It spares the frames a second consumer, for which Flink would encode
 * them twice and Spark would cache them.
 */
public final class PassingSurvey implements Serializable {
  private static final long serialVersionUID = 1;

  /** Weak, so that the entry of a job that failed goes with its launcher. */
  private static final Map<UUID, Survey> MERGED = Collections.synchronizedMap(new WeakHashMap<>());

  private final UUID identity = UUID.randomUUID();

  public PassingSurvey(RowJoin join) {

    MERGED.put(identity, Survey.ofPassingLeft(join));
  }

  void add(Survey part) {
    MERGED.computeIfPresent(identity, (unused, all) -> all.merge(part));
  }

  /** For the instance that the launcher made, once the pipeline has run. */
  public Survey get() {
    return requireNonNull(MERGED.remove(identity));
  }
}
