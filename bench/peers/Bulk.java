import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.sql.Statement;

/** Multi-row statements, which are about three times faster than JDBC batches. Add rows in key order. */
final class Bulk implements AutoCloseable {
  static final String ADD_CLICKS = "ON DUPLICATE KEY UPDATE click_count = click_count + VALUES(click_count)";
  private static final int ROWS_PER_STATEMENT = 10_000;

  private final Connection connection;
  private final String head;
  private final String tail;
  private final StringBuilder values = new StringBuilder();
  private int rows;

  Bulk(Connection connection, String head, String tail) {
    this.connection = connection;
    this.head = head;
    this.tail = tail;
  }

  void add(Object... cells) throws SQLException {
    values.append(rows == 0 ? "(" : ",(");
    for (int i = 0; i < cells.length; i++) {
      if (i > 0) values.append(',');
      values.append(cells[i] instanceof String text ? quote(text) : cells[i]);
    }
    values.append(')');
    if (++rows == ROWS_PER_STATEMENT) close();
  }

  /** Sends the rows that are left. */
  @Override
  public void close() throws SQLException {
    if (rows > 0) run(connection, head + " VALUES " + values + " " + tail);
    values.setLength(0);
    rows = 0;
  }

  static String quote(String text) {
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'";
  }

  /** Each statement commits by itself, so one that lost a deadlock is simply sent again. */
  static void run(Connection connection, String sql) throws SQLException {
    for (int attempt = 1; ; attempt++) {
      try (Statement statement = connection.createStatement()) {
        statement.setEscapeProcessing(false);
        statement.execute(sql);
        return;
      } catch (SQLTransactionRollbackException deadlock) {
        if (attempt == 10) throw deadlock;
      }
    }
  }
}
