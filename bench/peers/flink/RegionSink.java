import java.sql.SQLException;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** Stores the counts by city and the top 3. Each subtask owns whole provinces, so it ranks them from memory. */
final class RegionSink extends FlushingSink<RegionSink.Count, Void> {
  record CityKey(int day, String province, String city, String ad) {}
  private record ProvinceKey(int day, String province) {}

  public static final class Count {
    public int day;
    public String province;
    public String city;
    public String ad;
    public int clicks;

    static Count of(CityKey key, int clicks) {
      Count count = new Count();
      count.day = key.day;
      count.province = key.province;
      count.city = key.city;
      count.ad = key.ad;
      count.clicks = clicks;
      return count;
    }
  }

  private final Map<CityKey, Integer> cities = new HashMap<>();
  private final Map<ProvinceKey, Map<String, Integer>> provinces = new HashMap<>();
  private transient Map<String, Integer> adIds;
  private transient Map<String, Integer> cityIds;
  private transient Map<String, Integer> provinceIds;

  RegionSink(String url, String mode) {
    super(url, mode);
  }

  @Override
  public void open() throws Exception {
    super.open();
    adIds = ids("SELECT code, id FROM ads");
    provinceIds = ids("SELECT name, id FROM provinces");
    cityIds = ids("SELECT CONCAT(p.name, '/', c.name), c.id FROM cities c JOIN provinces p ON p.id = c.province_id");
  }

  @Override
  public void processElement(StreamRecord<Count> element) {
    Count count = element.getValue();
    cities.merge(new CityKey(count.day, count.province, count.city, count.ad), count.clicks, Integer::sum);
    provinces.computeIfAbsent(new ProvinceKey(count.day, count.province), key -> new HashMap<>())
        .merge(count.ad, count.clicks, Integer::sum);
  }

  @Override
  void flush() throws SQLException {
    if (cities.isEmpty()) return;
    Map<Integer, String> dates = new HashMap<>();
    Comparator<CityKey> order = Comparator.comparingInt(CityKey::day)
        .thenComparing(CityKey::province).thenComparing(CityKey::city).thenComparing(CityKey::ad);
    try (Bulk bulk = narrow
        ? new Bulk(connection, "INSERT INTO city_ad_days", ADD_COUNTED)
        : new Bulk(connection, "INSERT INTO ad_stat", Bulk.ADD_CLICKS)) {
      for (var entry : takeSorted(cities, order)) {
        CityKey key = entry.getKey();
        if (narrow) bulk.add(key.day, cityIds.get(key.province + "/" + key.city), adIds.get(key.ad), entry.getValue(), 0);
        else bulk.add(dates.computeIfAbsent(key.day, day -> LocalDate.ofEpochDay(day).toString()), key.province, key.city, key.ad, entry.getValue());
      }
    }
    connection.setAutoCommit(false);
    for (var province : provinces.entrySet()) flushTop(province.getKey(), province.getValue());
    connection.setAutoCommit(true);
  }

  private void flushTop(ProvinceKey key, Map<String, Integer> ads) throws SQLException {
    String date = LocalDate.ofEpochDay(key.day).toString();
    Bulk.run(connection, narrow
        ? "DELETE FROM province_ad_days WHERE day = " + key.day + " AND province_id = " + provinceIds.get(key.province)
        : "DELETE FROM ad_province_top3 WHERE date = '" + date + "' AND province = " + Bulk.quote(key.province));
    var rank = Map.Entry.<String, Integer>comparingByValue().reversed()
        .thenComparingInt(ad -> ad.getKey().length()).thenComparing(Map.Entry::getKey);
    try (Bulk bulk = new Bulk(connection, narrow ? "INSERT INTO province_ad_days" : "INSERT INTO ad_province_top3", "")) {
      for (var ad : ads.entrySet().stream().sorted(rank).limit(3).toList()) {
        if (narrow) bulk.add(key.day, provinceIds.get(key.province), adIds.get(ad.getKey()), ad.getValue(), 0);
        else bulk.add(date, key.province, ad.getKey(), ad.getValue());
      }
    }
  }
}
