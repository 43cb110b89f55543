package dev.unskew.benchmarks;

import java.util.List;
import org.apache.spark.sql.SparkSession;

/** Spark SQL with its defaults. */
public final class SparkSql {
  private SparkSql() {}

  /** Takes a query, a folder to write, and the files that the query names. */
  public static void main(String[] args) {
    String format = args[1].substring(args[1].lastIndexOf('.') + 1);
    try (SparkSession spark =
        SparkSession.builder()
            .master("local[*]")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.ui.enabled", false)
            .getOrCreate()) {
      for (String file : List.of(args).subList(2, args.length)) {
        spark
            .read()
            .format(format)
            .option("header", true)
            .load(file)
            .createOrReplaceTempView(FileJob.tableIn(file));
      }
      spark.sql(args[0]).write().format(format).option("header", true).save(args[1]);
    }
  }
}
