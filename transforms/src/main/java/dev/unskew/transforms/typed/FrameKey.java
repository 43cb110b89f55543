package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.keys.BeamType;
import dev.unskew.transforms.engine.keys.GroupKey;
import dev.unskew.transforms.engine.keys.RowKeys;
import java.io.Serializable;
import java.util.List;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.Row;

/** The fields that name a row's group or partition, as columns of a frame. */
record FrameKey(GroupKey key, List<BeamType> types) implements Serializable {
  static FrameKey of(Schema input, List<String> fields) {
    GroupKey key = GroupKey.of(input, fields);
    key.paths().forEach(RowKeys::requireComparable);
    return new FrameKey(
        key, key.paths().stream().map(path -> BeamType.ofKey(path.type())).toList());
  }

  int size() {
    return types.size();
  }

  void write(Row row, ByteSink out) {
    for (int part = 0; part < size(); part++) {
      types.get(part).writeKey(key.paths().get(part).valueIn(row), out);
    }
  }
}
