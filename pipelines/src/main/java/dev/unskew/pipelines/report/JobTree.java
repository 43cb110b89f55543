package dev.unskew.pipelines.report;

import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** A planned job as a tree, whose rows flow from the tables at its leaves up to its first line. */
final class JobTree {
  private static final String LINES =
      Charset.defaultCharset().newEncoder().canEncode('└') ? "├└│─" : "+`|-";

  private final Function<Node, List<String>> details;
  private final List<String> lines = new ArrayList<>();
  private final Set<Node> shown = Nodes.newSet();

  private JobTree(Function<Node, List<String>> details) {
    this.details = details;
  }

  /** The function gives the lines to show under a node. */
  static List<String> of(Node root, Function<Node, List<String>> details) {
    JobTree tree = new JobTree(details);
    tree.add(root, "", "");
    return tree.lines;
  }

  /** The node's own line begins with {@code first}, and the lines under it with {@code rest}. */
  private void add(Node node, String first, String rest) {
    List<Node> inputs = node.inputs();
    String description = node.describe();
    if (description.isEmpty()) {
      add(inputs.get(0), first, rest);
      return;
    }
    if (!shown.add(node) && !inputs.isEmpty()) {
      lines.add(first + description + " (as above)");
      return;
    }
    lines.add(first + description);
    String down = LINES.charAt(2) + "  ";
    details.apply(node).forEach(line -> lines.add(rest + down + line));
    for (int index = 0; index < inputs.size(); index++) {
      boolean last = index == inputs.size() - 1;
      add(
          inputs.get(index),
          rest + LINES.charAt(last ? 1 : 0) + LINES.charAt(3) + " ",
          rest + (last ? "   " : down));
    }
  }
}
