import { type Broker, Decoder, Encoder, METADATA, skipTaggedFields } from './kafkajs';

/** The first version of the Metadata request that tells a topic's id (Kafka 2.8). */
const WITH_TOPIC_IDS = 10;
const NO_ID = '0'.repeat(32);

/** The ids of those topics that this broker knows. kafkajs predates them, so the request is spelled out here. */
export async function getTopicIds(broker: Broker, partitions: { topic: string }[]): Promise<Map<string, string>> {
  const topics = [...new Set(partitions.map(({ topic }) => topic))];
  if (broker.versions[METADATA]!.maxVersion < WITH_TOPIC_IDS) return new Map(topics.map((topic) => [topic, '']));
  const body = new Encoder().writeInt8(0).writeUVarInt(topics.length + 1); // The header's tags, then the list.
  for (const topic of topics) body.writeBuffer(Buffer.from(NO_ID, 'hex')).writeUVarIntString(topic).writeInt8(0);
  body.writeBuffer(Buffer.alloc(4)); // Create nothing, list neither kind of permission, no tags.
  return broker.connectionPool.send({
    request: { apiKey: METADATA, apiVersion: WITH_TOPIC_IDS, apiName: 'Metadata', encode: async () => body },
    response: { decode: decodeTopicIds, parse: (ids) => ids },
  });
}

/** A fetch goes by the topic's name. An id is never used twice, so an unchanged id proves whose records it brought. */
export async function requireSameTopics(broker: Broker, expected: { topic: string; topicId: string }[]): Promise<void> {
  const ids = await getTopicIds(broker, expected);
  const replaced = expected.find(({ topic, topicId }) => ids.get(topic) !== topicId);
  if (replaced) throw new Error(`The topic ${replaced.topic} was deleted`);
}

export function decodeTopicIds(payload: Buffer): Map<string, string> {
  const ids = new Map<string, string>();
  const decoder = new Decoder(payload);
  const eachEntry = (read: () => void): unknown =>
    decoder.readUVarIntArray(() => {
      read();
      skipTaggedFields(decoder);
    });
  skipTaggedFields(decoder);
  decoder.forward(4); // throttle time
  eachEntry(() => {
    decoder.forward(4); // broker id
    decoder.readUVarIntString(); // host
    decoder.forward(4); // port
    decoder.readUVarIntString(); // rack
  });
  decoder.readUVarIntString(); // cluster id
  decoder.forward(4); // controller
  eachEntry(() => {
    const errorCode = decoder.readInt16();
    const topic = decoder.readUVarIntString()!;
    const id = decoder.readBytes(16).toString('hex');
    if (errorCode === 0) ids.set(topic, id === NO_ID ? '' : id);
    decoder.forward(1); // internal or not
    eachEntry(() => {
      decoder.forward(14); // error, partition, leader, epoch
      for (let list = 0; list < 3; list++) decoder.readUVarIntArray(() => decoder.readInt32()); // replicas
    });
    decoder.forward(4); // permissions
  });
  return ids;
}
