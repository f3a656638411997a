import { logRecord } from '@/server/input/access-log/log-record';
import { avroJson } from './avro-json';
import { batch } from './batch';
import { CHANGE_ENVELOPES } from './change-capture';
import type { Envelope } from './envelope';
import { jsonText } from './json-text';
import { kafkaConnect } from './kafka-connect';
import { segment } from './segment';
import { filebeat, fluentBit, logstash, vector, wrappedLine } from './shippers';

/** The first that recognises an object opens it, so those that are most surely recognised come first. */
export const ENVELOPES: [name: string, open: Envelope][] = [
  ['Kafka Connect', kafkaConnect],
  ['Avro JSON', avroJson],
  ['Filebeat', filebeat],
  ['Logstash', logstash],
  ['Vector', vector],
  ['Fluent Bit', fluentBit],
  ...CHANGE_ENVELOPES,
  ['Segment', segment],
  ['batch', batch],
  ['wrapped line', wrappedLine],
  ['access log', logRecord],
  ['JSON text', jsonText],
];
