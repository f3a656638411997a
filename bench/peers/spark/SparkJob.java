import static org.apache.spark.sql.functions.*;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.spark.api.java.function.ForeachPartitionFunction;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;

/**
 * Counts clicks with Structured Streaming. A user is blocked from the batch after the one that passed the cap, and a
 * batch that is run again counts twice. Arguments: brokers, topic, JDBC URL, checkpoint folder, drain|follow.
 */
public final class SparkJob {
  private static final int CAP = 100;

  public static void main(String[] args) throws Exception {
    String url = args[2];
    boolean follow = args[4].equals("follow");
    SparkSession spark = SparkSession.builder()
        .master("local[2]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", false)
        .config("spark.sql.shuffle.partitions", 2)
        .config("spark.sql.session.timeZone", "Asia/Shanghai")
        .getOrCreate();
    spark.sparkContext().setLogLevel("ERROR");

    Column field = col("fields");
    spark.readStream()
        .format("kafka")
        .option("kafka.bootstrap.servers", args[0])
        .option("subscribe", args[1])
        .option("startingOffsets", "earliest")
        .option("maxOffsetsPerTrigger", 500_000)
        .option("kafka.max.poll.records", 10_000)
        .load()
        .select(split(col("value").cast("string"), "\t").as("fields"))
        .select(field.getItem(0).cast("long").as("time"), field.getItem(1).as("province"), field.getItem(2).as("city"),
            field.getItem(3).as("user_id"), field.getItem(4).as("ad_id"))
        .writeStream()
        .option("checkpointLocation", args[3])
        .trigger(follow ? Trigger.ProcessingTime(0) : Trigger.AvailableNow())
        .foreachBatch((VoidFunction2<Dataset<Row>, Long>) (batch, id) -> store(batch, url, follow))
        .start()
        .awaitTermination();
    System.out.println("done");
    Thread.sleep(Long.MAX_VALUE); // The benchmark reads this process's figures and then ends it.
  }

  private static void store(Dataset<Row> batch, String url, boolean reportTimes) throws SQLException {
    System.out.println("started");
    try (Connection connection = DriverManager.getConnection(url)) {
      Dataset<Row> clicks = batch
          .filter(not(col("user_id").isInCollection(blacklist(connection))))
          .withColumn("date", to_date(timestamp_millis(col("time"))))
          .persist();
      add(clicks.groupBy("date", "user_id", "ad_id").count(), "ad_user_click_count", url);
      add(clicks.groupBy("date", "province", "city", "ad_id").count(), "ad_stat", url);
      Column clock = timestamp_seconds(col("minutes").multiply(60));
      Dataset<Row> trend = clicks.groupBy(col("date"), expr("time div 60000").as("minutes"), col("ad_id")).count()
          .select(col("date"), date_format(clock, "HH").as("hour"), date_format(clock, "mm").as("minute"), col("ad_id"), col("count"));
      add(trend, "ad_click_trend", url);
      for (Row day : clicks.select("date").distinct().collectAsList()) derive(connection, Bulk.quote(day.get(0).toString()));

      if (reportTimes) {
        long committedAt = System.currentTimeMillis();
        System.out.println("committed " + committedAt + " " + clicks.select("time").distinct().collectAsList().stream()
            .map(row -> row.get(0).toString()).collect(Collectors.joining(" ")));
      }
      clicks.unpersist();
    }
  }

  private static List<String> blacklist(Connection connection) throws SQLException {
    List<String> users = new ArrayList<>();
    try (ResultSet rows = connection.createStatement().executeQuery("SELECT user_id FROM ad_blacklist")) {
      while (rows.next()) users.add(rows.getString(1));
    }
    return users;
  }

  /** The last column is the count, and the others are the table's key. */
  private static void add(Dataset<Row> counts, String table, String url) {
    Column[] key = java.util.Arrays.stream(counts.columns()).map(name -> col(name)).toArray(Column[]::new);
    counts.sortWithinPartitions(key).withColumn("date", col("date").cast("string"))
        .foreachPartition((ForeachPartitionFunction<Row>) rows -> {
          try (Connection connection = DriverManager.getConnection(url);
              Bulk bulk = new Bulk(connection, "INSERT INTO " + table, Bulk.ADD_CLICKS)) {
            while (rows.hasNext()) {
              Row row = rows.next();
              Object[] cells = new Object[row.size()];
              for (int i = 0; i < cells.length; i++) cells[i] = row.get(i);
              bulk.add(cells);
            }
          }
        });
  }

  /** The blacklist and the top 3 follow from the stored counts, so the database works them out in place. */
  private static void derive(Connection connection, String date) throws SQLException {
    Bulk.run(connection, "INSERT IGNORE INTO ad_blacklist SELECT user_id FROM ad_user_click_count WHERE date = " + date
        + " AND click_count > " + CAP);
    connection.setAutoCommit(false);
    Bulk.run(connection, "DELETE FROM ad_province_top3 WHERE date = " + date);
    Bulk.run(connection, "INSERT INTO ad_province_top3 SELECT " + date + ", province, ad_id, clicks FROM ("
        + "SELECT province, ad_id, SUM(click_count) AS clicks, ROW_NUMBER() OVER (PARTITION BY province "
        + "ORDER BY SUM(click_count) DESC, CHAR_LENGTH(ad_id), ad_id) AS place "
        + "FROM ad_stat WHERE date = " + date + " GROUP BY province, ad_id) ranked WHERE place <= 3");
    connection.setAutoCommit(true);
  }
}
