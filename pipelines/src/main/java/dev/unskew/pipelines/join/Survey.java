package dev.unskew.pipelines.join;

import dev.unskew.pipelines.table.keys.JoinKeys;
import dev.unskew.pipelines.table.keys.KeySample;
import dev.unskew.pipelines.table.keys.NearMisses;
import dev.unskew.transforms.detect.JoinSketch;
import dev.unskew.transforms.engine.model.Side;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Optional;
import org.apache.beam.sdk.coders.AtomicCoder;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.SerializableCoder;

/** What one pass over both tables finds: their sizes, heavy keys, and a sample of spellings. */
public record Survey(JoinSketch sketch, KeySample leftSample, KeySample rightSample) {
  static Survey empty() {
    return new Survey(new JoinSketch(), new KeySample(), new KeySample());
  }

  static Coder<Survey> coder() {
    return new SurveyCoder();
  }

  /** A warning, if many keys would match but for how they are spelled. */
  public Optional<String> nearMisses(JoinKeys keys) {
    return NearMisses.warning(keys, leftSample, rightSample);
  }

  KeySample sample(Side side) {
    return side == Side.LEFT ? leftSample : rightSample;
  }

  /** Adds the other survey to this one, and returns this one. */
  Survey merge(Survey other) {
    sketch.merge(other.sketch);
    leftSample.merge(other.leftSample);
    rightSample.merge(other.rightSample);
    return this;
  }

  private static final class SurveyCoder extends AtomicCoder<Survey> {
    private static final long serialVersionUID = 1;
    private static final Coder<KeySample> SAMPLES = SerializableCoder.of(KeySample.class);

    @Override
    public void encode(Survey survey, OutputStream out) throws IOException {
      JoinSketch.coder().encode(survey.sketch, out);
      SAMPLES.encode(survey.leftSample, out);
      SAMPLES.encode(survey.rightSample, out);
    }

    @Override
    public Survey decode(InputStream in) throws IOException {
      return new Survey(JoinSketch.coder().decode(in), SAMPLES.decode(in), SAMPLES.decode(in));
    }
  }
}
