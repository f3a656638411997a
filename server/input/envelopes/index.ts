import { logRecord, REQUEST_KEYS } from '@/server/input/access-log/log-record';
import type { JsonObject } from '@/server/input/json/parse-object';
import { avroJson } from './avro-json';
import { batch, LIST_KEYS } from './batch';
import { CHANGE_ENVELOPES } from './change-capture';
import type { NamedEnvelope } from './envelope';
import { jsonText } from './json-text';
import { kafkaConnect } from './kafka-connect';
import { segment } from './segment';
import { filebeat, fluentBit, LINE_KEYS, logstash, vector, wrappedLine } from './shippers';

/** The first that recognises an object opens it, so those that are most surely recognised come first. */
const ENVELOPES: NamedEnvelope[] = [
  { name: 'Kafka Connect', open: kafkaConnect, keys: ['schema'] },
  { name: 'Avro JSON', open: avroJson },
  { name: 'Filebeat', open: filebeat, keys: ['@timestamp'] },
  { name: 'Logstash', open: logstash, keys: ['@version'] },
  { name: 'Vector', open: vector, keys: ['source_type'] },
  { name: 'Fluent Bit', open: fluentBit, keys: ['log', 'date', 'stream'] },
  ...CHANGE_ENVELOPES,
  { name: 'Segment', open: segment, keys: ['type', 'anonymousId'] },
  { name: 'batch', open: batch, keys: LIST_KEYS },
  { name: 'wrapped line', open: wrappedLine, keys: LINE_KEYS },
  { name: 'access log', open: logRecord, keys: REQUEST_KEYS },
  { name: 'JSON text', open: jsonText },
];

/** The objects of one source mostly have the same keys, at each of a few depths. */
const MAX_RECENT = 4;
const recent: { keys: string[]; envelopes: NamedEnvelope[] }[] = [];

/** The envelopes that the object could be, in the order in which to try them. */
export function possibleEnvelopes(object: JsonObject): NamedEnvelope[] {
  const keys = Object.keys(object);
  const known = recent.find(
    (each) => each.keys.length === keys.length && keys.every((key, at) => key === each.keys[at]),
  );
  if (known) return known.envelopes;
  const envelopes = ENVELOPES.filter((each) => !each.keys || keys.some((key) => each.keys!.includes(key)));
  if (recent.unshift({ keys, envelopes }) > MAX_RECENT) recent.pop();
  return envelopes;
}
