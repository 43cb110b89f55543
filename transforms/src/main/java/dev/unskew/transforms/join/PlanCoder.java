package dev.unskew.transforms.join;

import dev.unskew.transforms.blocks.BytesCoder;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanFormat;

/** Codes a plan in its versioned format. */
public final class PlanCoder extends BytesCoder<Plan> {
  private static final long serialVersionUID = 1;

  @Override
  protected byte[] toBytes(Plan plan) {
    return PlanFormat.write(plan);
  }

  @Override
  protected Plan fromBytes(byte[] bytes) {
    return PlanFormat.read(bytes);
  }
}
