package dev.unskew.benchmarks;

import static dev.unskew.benchmarks.stream.StreamTrial.OURS;
import static dev.unskew.benchmarks.stream.StreamTrial.PEER;

import dev.unskew.benchmarks.stream.DelayTrial;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The delay from a window's end to its last result, over the windows of all runs. */
final class DelaySuite {
  private DelaySuite() {}

  static Results run(Benchmarks settings) throws Exception {
    Map<String, List<Long>> delays = new LinkedHashMap<>();
    for (int round = 0; round < settings.repeats; round++) {
      for (String contender : List.of(OURS, PEER)) {
        List<String> args = List.of(contender, Integer.toString(settings.coldKeys));
        Jvm.run("flink", List.of(TransformSuite.HEAP), DelayTrial.class, args)
            .lines()
            .map(Long::valueOf)
            .forEach(delays.computeIfAbsent(contender, unused -> new ArrayList<>())::add);
      }
    }
    Results results = new Results("Transform", "Windows", "Median, ms", "99th percentile, ms");
    delays.forEach(
        (contender, millis) ->
            results.add(
                contender, "" + millis.size(), percentile(millis, 50), percentile(millis, 99)));
    return results;
  }

  private static String percentile(List<Long> values, int percent) {
    int rank = (values.size() * percent + 99) / 100;
    return values.stream().sorted().toList().get(rank - 1).toString();
  }
}
