import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.BoundedOneInput;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;

/** Sums its input in memory, and writes the sums one second after the last write ended. */
abstract class FlushingSink<In, Out> extends AbstractStreamOperator<Out>
    implements OneInputStreamOperator<In, Out>, BoundedOneInput {
  private static final long FLUSH_MS = 1000;
  static final String ADD_COUNTED = "ON DUPLICATE KEY UPDATE counted = counted + VALUES(counted)";

  private final String url;
  final String mode;
  /** Write AdPulse's tables, whose small tables of names the benchmark has filled. */
  final boolean narrow;
  transient Connection connection;

  FlushingSink(String url, String mode) {
    this.url = url;
    this.mode = mode;
    this.narrow = mode.equals("narrow");
  }

  abstract void flush() throws SQLException;

  @Override
  public void open() throws Exception {
    connection = DriverManager.getConnection(url);
    schedule();
  }

  private void schedule() {
    getProcessingTimeService().registerTimer(System.currentTimeMillis() + FLUSH_MS, time -> {
      flush();
      schedule();
    });
  }

  @Override
  public void endInput() throws SQLException {
    flush();
  }

  /** The query gives a name and its id. */
  Map<String, Integer> ids(String query) throws SQLException {
    Map<String, Integer> ids = new HashMap<>();
    if (!narrow) return ids;
    try (ResultSet rows = connection.createStatement().executeQuery(query)) {
      while (rows.next()) ids.put(rows.getString(1), rows.getInt(2));
    }
    return ids;
  }

  /** Empties the map. */
  static <Key> List<Map.Entry<Key, Integer>> takeSorted(Map<Key, Integer> sums, Comparator<Key> order) {
    List<Map.Entry<Key, Integer>> entries = new ArrayList<>(sums.entrySet());
    sums.clear();
    entries.sort(Map.Entry.comparingByKey(order));
    return entries;
  }
}
