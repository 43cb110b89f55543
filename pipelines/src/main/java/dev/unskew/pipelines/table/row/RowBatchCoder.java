package dev.unskew.pipelines.table.row;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.apache.beam.sdk.coders.AtomicCoder;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.util.VarInt;

/** Encodes a batch as its source, its row count and its bytes. */
public final class RowBatchCoder extends AtomicCoder<RowBatch> {
  /** What Java derived for the class that checkpoints hold. */
  private static final long serialVersionUID = -6845008483692287882L;

  private static final RowBatchCoder INSTANCE = new RowBatchCoder();

  private RowBatchCoder() {}

  public static RowBatchCoder of() {
    return INSTANCE;
  }

  @Override
  public void encode(RowBatch batch, OutputStream out) throws IOException {
    StringUtf8Coder.of().encode(batch.source(), out);
    VarInt.encode(batch.rowCount(), out);
    ByteArrayCoder.of().encode(batch.bytes(), out);
  }

  @Override
  public RowBatch decode(InputStream in) throws IOException {
    return new RowBatch(
        StringUtf8Coder.of().decode(in), VarInt.decodeInt(in), ByteArrayCoder.of().decode(in));
  }

  @Override
  public boolean consistentWithEquals() {
    return true;
  }
}
