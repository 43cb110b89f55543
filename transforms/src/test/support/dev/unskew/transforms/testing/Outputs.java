package dev.unskew.transforms.testing;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;

/** Brings a collection back from an embedded runner, at no cost in shuffles, unlike PAssert. */
public final class Outputs {
  private static final Map<String, List<Object>> SEEN = new ConcurrentHashMap<>();

  private Outputs() {}

  /** The elements, once the pipeline has run. */
  @SuppressWarnings("unchecked")
  public static <T> Supplier<List<T>> of(PCollection<T> collection) {
    String id = UUID.randomUUID().toString();
    List<Object> elements = Collections.synchronizedList(new ArrayList<>());
    SEEN.put(id, elements);
    collection.apply("Keep " + id, ParDo.of(new KeepFn<>(id)));
    return () -> {
      SEEN.remove(id);
      return (List<T>) elements;
    };
  }

  /** The elements so far, while the pipeline runs. */
  @SuppressWarnings("unchecked")
  public static <T> List<T> live(PCollection<T> collection) {
    String id = UUID.randomUUID().toString();
    SEEN.put(id, Collections.synchronizedList(new ArrayList<>()));
    collection.apply("Keep " + id, ParDo.of(new KeepFn<>(id)));
    return (List<T>) SEEN.get(id);
  }

  private static final class KeepFn<T> extends DoFn<T, Void> {
    private final String id;

    KeepFn(String id) {
      this.id = id;
    }

    @ProcessElement
    public void keep(@Element T element) {
      SEEN.get(id).add(element);
    }
  }
}
