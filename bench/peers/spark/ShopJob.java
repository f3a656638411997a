import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.SparkSession;

/**
 * The shop reports in Spark SQL: runs the statements of shop-reports.sql and writes each named result as JSON.
 * Arguments: shop-reports.sql, the folder of the data set, the output file. Prints "started" and "done".
 */
public class ShopJob {
  public static void main(String[] args) throws IOException, InterruptedException {
    SparkSession spark = SparkSession.builder()
        .master("local[2]")
        .config("spark.ui.enabled", false)
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.log.level", "ERROR")
        .config("spark.sql.warehouse.dir", System.getProperty("java.io.tmpdir"))
        .config("spark.sql.session.timeZone", "UTC")
        // The default of 200 is for a cluster.
        .config("spark.sql.shuffle.partitions", 8)
        .getOrCreate();
    spark.sql("SELECT 1").collect();
    System.out.println("started");

    List<String> reports = new ArrayList<>();
    for (String statement : Files.readString(Path.of(args[0])).replace("$FOLDER", args[1]).split(";\\s*\n")) {
      String heading = statement.strip().lines().findFirst().orElse("");
      if (!heading.startsWith("-- report ")) {
        spark.sql(statement);
        continue;
      }
      List<String> rows = spark.sql(statement).toJSON().collectAsList();
      reports.add("\"" + heading.substring("-- report ".length()) + "\":[" + String.join(",", rows) + "]");
    }
    Files.writeString(Path.of(args[2]), "{" + String.join(",", reports) + "}");
    System.out.println("done");
    // The benchmark reads this process's peak memory, and then stops it.
    Thread.sleep(60_000);
    spark.stop();
  }
}
