package dev.unskew.transforms.engine.folds;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Floats;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SumFoldTest {
  @ParameterizedTest
  @ValueSource(doubles = {0, 1, 100, 1e6, 1e9})
  void doublesAddAsTheDecimalsThatTheyAreWrittenAs(double unit) {
    Random random = new Random(1);
    for (int trial = 0; trial < 200; trial++) {
      SumFold sum = new SumFold(Kind.FLOAT, false);
      SumFold mean = new SumFold(Kind.FLOAT, true);
      sum.grow(1);
      mean.grow(1);
      BigDecimal exact = BigDecimal.ZERO;
      for (int row = 0; row < 7; row++) {
        double any = random.nextGaussian() * Math.pow(10, random.nextInt(13));
        double value = unit == 0 ? any : Math.rint(any * unit) / unit;
        ByteSink field = new ByteSink(16);
        Fields.writeDouble(field, value);
        sum.add(0, new Field().at(field.array(), 0));
        mean.add(0, new Field().at(field.array(), 0));
        exact = exact.add(Floats.shortest(value));
      }

      assertThat(resultOf(sum)).isEqualTo(exact.doubleValue());
      assertThat(resultOf(mean))
          .isEqualTo(exact.divide(BigDecimal.valueOf(7), MathContext.DECIMAL128).doubleValue());
    }
  }

  private static double resultOf(Fold fold) {
    ByteSink field = new ByteSink(16);
    fold.finish(0, field);
    return new Field().at(field.array(), 0).asDouble();
  }
}
