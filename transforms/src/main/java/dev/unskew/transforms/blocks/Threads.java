package dev.unskew.transforms.blocks;

import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;

/** The threads of this JVM that do one kind of work. A runner may have more of them than cores. */
public final class Threads {
  private final Set<Thread> known = Collections.newSetFromMap(new WeakHashMap<>());

  /** Adds the calling thread, and counts them all. */
  public synchronized int countWithThisOne() {
    if (known.add(Thread.currentThread())) {
      known.removeIf(thread -> !thread.isAlive());
    }
    return known.size();
  }
}
