package dev.unskew.pipelines.stream;

import dev.unskew.pipelines.aggregate.Query;
import dev.unskew.pipelines.where.Condition;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.io.UnboundedSource;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/**
 * The partitions of a topic whose number is {@code split} modulo {@code splits}. Checkpoints hold
 * this object in serialized form, so its fields keep their names and types.
 *
 * <p>docs/streaming.md says why Beam's KafkaIO does not serve.
 */
final class TopicSource extends UnboundedSource<Fetched, Positions> {
  private static final long serialVersionUID = 1;

  private final Topic topic;
  private final Query query;
  private final @Nullable Condition where;
  private final int split;
  private final int splits;

  TopicSource(Topic topic, Query query, @Nullable Condition where) {
    this(topic, query, where, 0, 1);
    // Refuses a bad literal before any worker starts.
    newSorter(0);
  }

  private TopicSource(Topic topic, Query query, @Nullable Condition where, int split, int splits) {
    this.topic = topic;
    this.query = query;
    this.where = where;
    this.split = split;
    this.splits = splits;
  }

  @Override
  public List<TopicSource> split(int desired, PipelineOptions options) {
    int count =
        Math.max(1, Math.min(desired, options.as(StreamOptions.class).getStreamPartitions()));
    return IntStream.range(0, count)
        .mapToObj(index -> new TopicSource(topic, query, where, index, count))
        .toList();
  }

  @Override
  public UnboundedReader<Fetched> createReader(PipelineOptions options, @Nullable Positions from) {
    return new TopicReader(
        this,
        clients(options),
        options.as(StreamOptions.class),
        from == null ? new Positions(Map.of(), List.of()) : from);
  }

  @Override
  public Coder<Positions> getCheckpointMarkCoder() {
    return new Positions.Coder();
  }

  @Override
  public Coder<Fetched> getOutputCoder() {
    return new Fetched.Coder();
  }

  Query query() {
    return query;
  }

  RecordSorter newSorter(long latenessMillis) {
    return new RecordSorter(topic, query, where, latenessMillis);
  }

  boolean owns(int partition) {
    return partition % splits == split;
  }

  private KafkaClients clients(PipelineOptions options) {
    return new KafkaClients(topic, options.as(StreamOptions.class).getStreamKafkaConfig());
  }
}
