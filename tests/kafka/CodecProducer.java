import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.serialization.StringSerializer;

/** Arguments: brokers, topic, clicks for each codec, codecs. Each codec's clicks are on the ad "java-CODEC". */
public class CodecProducer {
  public static void main(String[] args) throws Exception {
    for (int at = 3; at < args.length; at++) {
      Map<String, Object> settings = Map.of(
          "bootstrap.servers", args[0], "compression.type", args[at], "linger.ms", 1000, "batch.size", 500_000);
      try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
        Future<RecordMetadata> last = null;
        for (int user = 0; user < Integer.parseInt(args[2]); user++) {
          var record = new ProducerRecord<>(args[1], "u" + user, "1709265600000 Hubei Wuhan u" + user + " java-" + args[at]);
          record.headers().add("trace", new byte[] {1, 2, 3});
          last = producer.send(record);
        }
        producer.flush();
        last.get();
      }
    }
  }
}
