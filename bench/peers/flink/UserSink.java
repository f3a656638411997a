import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** Stores the per-user counts, the trend and the blacklist, and passes sums by city on, so that few rows are shuffled. */
final class UserSink extends FlushingSink<FlinkJob.Click, RegionSink.Count> {
  private record UserKey(int day, String user, String ad) {}
  private record MinuteKey(long minute, String ad) {}

  private final Map<UserKey, Integer> users = new HashMap<>();
  private final Map<MinuteKey, Integer> minutes = new HashMap<>();
  private final Map<RegionSink.CityKey, Integer> cities = new HashMap<>();
  private final Map<String, Integer> blocked = new HashMap<>();
  private transient Map<String, Integer> adIds;
  private transient boolean storesUsers;

  UserSink(String url, String mode) {
    super(url, mode);
  }

  @Override
  public void open() throws Exception {
    super.open();
    adIds = ids("SELECT code, id FROM ads");
    storesUsers = !mode.equals("no-users");
  }

  @Override
  public void processElement(StreamRecord<FlinkJob.Click> element) {
    FlinkJob.Click click = element.getValue();
    if (click.blocks) {
      blocked.put(click.user, 1);
      return;
    }
    if (storesUsers) users.merge(new UserKey(click.day, click.user, click.ad), 1, Integer::sum);
    minutes.merge(new MinuteKey(click.time / 60_000, click.ad), 1, Integer::sum);
    cities.merge(new RegionSink.CityKey(click.day, click.province, click.city, click.ad), 1, Integer::sum);
  }

  @Override
  void flush() throws SQLException {
    cities.forEach((key, clicks) -> output.collect(new StreamRecord<>(RegionSink.Count.of(key, clicks))));
    cities.clear();
    flushUsers();
    flushMinutes();
    try (Bulk bulk = new Bulk(connection, narrow ? "INSERT INTO blocks (user_id, reason, blocked_at)" : "INSERT INTO ad_blacklist", "")) {
      for (var entry : takeSorted(blocked, Comparator.naturalOrder())) {
        if (narrow) bulk.add(entry.getKey(), "daily_cap", System.currentTimeMillis());
        else bulk.add(entry.getKey());
      }
    }
  }

  private void flushUsers() throws SQLException {
    Map<Integer, String> dates = new HashMap<>();
    try (Bulk bulk = narrow
        ? new Bulk(connection, "INSERT INTO user_ad_days (day, user_id, ad_id, counted, spent)", ADD_COUNTED)
        : new Bulk(connection, "INSERT INTO ad_user_click_count", Bulk.ADD_CLICKS)) {
      for (var entry : takeSorted(users, Comparator.comparingInt(UserKey::day).thenComparing(UserKey::user).thenComparing(UserKey::ad))) {
        UserKey key = entry.getKey();
        if (narrow) bulk.add(key.day, key.user, adIds.get(key.ad), entry.getValue(), 0);
        else bulk.add(dates.computeIfAbsent(key.day, day -> LocalDate.ofEpochDay(day).toString()), key.user, key.ad, entry.getValue());
      }
    }
  }

  private void flushMinutes() throws SQLException {
    try (Bulk bulk = narrow
        ? new Bulk(connection, "INSERT INTO ad_minutes", ADD_COUNTED)
        : new Bulk(connection, "INSERT INTO ad_click_trend", Bulk.ADD_CLICKS)) {
      for (var entry : takeSorted(minutes, Comparator.comparingLong(MinuteKey::minute).thenComparing(MinuteKey::ad))) {
        MinuteKey key = entry.getKey();
        if (narrow) {
          bulk.add(key.minute, adIds.get(key.ad), entry.getValue(), 0);
        } else {
          ZonedDateTime time = Instant.ofEpochSecond(key.minute * 60).atZone(FlinkJob.ZONE);
          bulk.add(time.toLocalDate().toString(), twoDigits(time.getHour()), twoDigits(time.getMinute()), key.ad, entry.getValue());
        }
      }
    }
  }

  private static String twoDigits(int value) {
    return value < 10 ? "0" + value : "" + value;
  }
}
