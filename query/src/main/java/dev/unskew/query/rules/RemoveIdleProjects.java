package dev.unskew.query.rules;

import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;

/**
 * Removes a projection that gives its input's columns, in their order and under their names.
 *
 * <pre>
 * Select k, v
 *   Read t (k, v)    =>    Read t (k, v)
 * </pre>
 */
final class RemoveIdleProjects {
  private RemoveIdleProjects() {}

  static Node apply(Node plan) {
    return Nodes.rewrite(
        plan,
        (original, node) ->
            node instanceof Project project && isIdle(project) ? project.input() : node);
  }

  private static boolean isIdle(Project project) {
    return project.expressions().equals(project.columns())
        && project.columns().equals(project.input().columns())
        && project.schema().equals(project.input().schema());
  }
}
