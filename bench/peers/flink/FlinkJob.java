import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.serialization.SimpleStringSchema;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/**
 * Counts clicks with the cap in heap state, click by click. It takes no checkpoints and its writes are not tied to its
 * offsets, so a restart counts twice. Arguments: brokers, topic, JDBC URL, text|narrow|no-users.
 */
public final class FlinkJob {
  static final ZoneId ZONE = ZoneId.of("Asia/Shanghai");
  private static final int CAP = 100;
  private static final AtomicBoolean STARTED = new AtomicBoolean();

  public static final class Click {
    public long time;
    public int day;
    public String province;
    public String city;
    public String user;
    public String ad;
    /** True for the click that passed the cap, which is not counted. */
    public boolean blocks;
  }

  public static void main(String[] args) throws Exception {
    StreamExecutionEnvironment env = StreamExecutionEnvironment.createLocalEnvironment(2);
    env.getConfig().enableObjectReuse();
    KafkaSource<String> source = KafkaSource.<String>builder()
        .setBootstrapServers(args[0])
        .setTopics(args[1])
        .setStartingOffsets(OffsetsInitializer.earliest())
        .setBounded(OffsetsInitializer.latest())
        .setProperty("max.poll.records", "10000")
        .setValueOnlyDeserializer(new SimpleStringSchema())
        .build();

    env.fromSource(source, WatermarkStrategy.noWatermarks(), "clicks")
        .map(FlinkJob::parse)
        .keyBy(click -> click.user)
        .process(new Cap())
        .transform("users", TypeInformation.of(RegionSink.Count.class), new UserSink(args[2], args[3]))
        .keyBy(count -> count.province)
        .transform("regions", Types.VOID, new RegionSink(args[2], args[3]));
    env.execute();
    System.out.println("done");
    Thread.sleep(Long.MAX_VALUE); // The benchmark reads this process's figures and then ends it.
  }

  private static Click parse(String line) {
    if (!STARTED.get() && !STARTED.getAndSet(true)) System.out.println("started");
    String[] fields = line.split("\t");
    Click click = new Click();
    click.time = Long.parseLong(fields[0]);
    click.day = (int) LocalDate.ofInstant(Instant.ofEpochMilli(click.time), ZONE).toEpochDay();
    click.province = fields[1];
    click.city = fields[2];
    click.user = fields[3];
    click.ad = fields[4];
    return click;
  }

  private static final class Cap extends KeyedProcessFunction<String, Click, Click> {
    private transient ValueState<Boolean> blocked;
    private transient MapState<String, Integer> counts;

    @Override
    public void open(OpenContext context) {
      blocked = getRuntimeContext().getState(new ValueStateDescriptor<>("blocked", Types.BOOLEAN));
      counts = getRuntimeContext().getMapState(new MapStateDescriptor<>("counts", Types.STRING, Types.INT));
    }

    @Override
    public void processElement(Click click, Context context, Collector<Click> out) throws Exception {
      if (blocked.value() != null) return;
      String key = click.day + " " + click.ad;
      Integer before = counts.get(key);
      click.blocks = before != null && before >= CAP;
      if (click.blocks) blocked.update(true);
      else counts.put(key, before == null ? 1 : before + 1);
      out.collect(click);
    }
  }
}
