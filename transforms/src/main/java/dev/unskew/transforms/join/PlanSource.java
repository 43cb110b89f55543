package dev.unskew.transforms.join;

import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.stored.StoredCoders;
import java.io.Serializable;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.jspecify.annotations.Nullable;

/**
 * Gives every step the same plan, which is either fixed in the graph or read from a side input.
 * Each {@code DoFn} instance has its own copy of this object, which caches the last window's
 * routes.
 */
public final class PlanSource implements Serializable {
  private final @Nullable Plan fixed;
  private final @Nullable PCollectionView<Iterable<Plan>> view;
  private final KeyFilter candidates;
  private final boolean madeForWorkers;
  private transient @Nullable BoundedWindow lastWindow;
  private transient @Nullable Routes lastRoutes;

  private PlanSource(
      @Nullable Plan fixed,
      @Nullable PCollectionView<Iterable<Plan>> view,
      KeyFilter candidates,
      boolean madeForWorkers) {
    this.madeForWorkers = madeForWorkers;
    this.fixed = fixed;
    this.view = view;
    this.candidates = candidates;
  }

  public static PlanSource fixed(Plan plan, KeyFilter candidates, boolean madeForWorkers) {
    return new PlanSource(plan, null, candidates, madeForWorkers);
  }

  /** Announces and shares plans made in the job. There must be one for each window with rows. */
  public static PlanSource madeInJob(PCollection<Plan> plans, KeyFilter candidates, int waves) {
    PCollectionView<Iterable<Plan>> view =
        AnnouncePlanFn.announce(plans.setCoder(StoredCoders.plan()), waves)
            .apply("Share plan", View.asIterable());
    return new PlanSource(null, view, candidates, true);
  }

  /**
   * Whether the plan was made from this job's input and for its workers' heap. If so, what it
   * broadcasts is known to fit.
   */
  boolean madeForWorkers() {
    return madeForWorkers;
  }

  /** Null if the job makes the plan. */
  public @Nullable Plan fixedPlan() {
    return fixed;
  }

  List<PCollectionView<?>> sideInputs() {
    return view == null ? List.of() : List.of(view);
  }

  Routes routes(DoFn<?, ?>.ProcessContext context, BoundedWindow window) {
    Routes routes = lastRoutes;
    if (routes == null || (fixed == null && !window.equals(lastWindow))) {
      Plan plan =
          fixed != null ? fixed : context.sideInput(Objects.requireNonNull(view)).iterator().next();
      routes = new Routes(plan, candidates);
      lastRoutes = routes;
      lastWindow = window;
    }
    return routes;
  }
}
