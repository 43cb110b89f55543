package dev.unskew.transforms.engine.model;

import java.io.Serializable;

/** What makes a key hot. */
public sealed interface HotKeyRule extends Serializable {
  /** It would overload one worker. */
  record Auto() implements HotKeyRule {}

  /** It has more than this many rows. */
  record Above(long rows) implements HotKeyRule {}

  /** It has more than this share of the rows. */
  record Share(double share) implements HotKeyRule {}

  /** It is among the largest. */
  record Top(int keys) implements HotKeyRule {}

  /** The user named it, in a list or by a predicate. */
  record Named() implements HotKeyRule {}

  /** Every key is hot. */
  record All() implements HotKeyRule {}

  /** No key is hot. */
  record None() implements HotKeyRule {}
}
