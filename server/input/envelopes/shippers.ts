// Log shippers, which put a line or its parsed fields beside metadata of their own.
import { meaningOf } from '@/server/input/clicks/header-names';
import { isObject, type JsonObject } from '@/server/input/json/parse-object';
import { type Content, type Envelope, firstText, without } from './envelope';

function shipped(object: JsonObject, metadata: readonly string[], line: unknown, time: unknown): Content[] {
  const text = typeof line === 'string' ? line : undefined;
  return [{ record: without(object, metadata), line: text, addedTime: firstText(time) }];
}

const BEAT_KEYS = ['@timestamp', '@metadata', '@version', 'agent', 'beat', 'ecs', 'host', 'input', 'prospector', 'log'];
const ENRICHMENTS = ['cloud', 'container', 'docker', 'kubernetes'];

/** Filebeat puts the line in `message`. When it decodes JSON, the fields are under `json` or at the top. */
export const filebeat: Envelope = (object) => {
  if (!('@timestamp' in object) || ![object['@metadata'], object.agent, object.beat].some(isObject)) return undefined;
  return shipped(object, [...BEAT_KEYS, ...ENRICHMENTS], object.message, object['@timestamp']);
};

const LOGSTASH_KEYS = ['@timestamp', '@version', 'host', 'log'];

/** Logstash puts the line in `message`, and since version 8 also in `event.original`. */
export const logstash: Envelope = (object) => {
  if (!('@version' in object && '@timestamp' in object)) return undefined;
  const original = isObject(object.event) ? object.event.original : undefined;
  return shipped(object, LOGSTASH_KEYS, object.message ?? original, object['@timestamp']);
};

/** Vector's sources. A click may have a `source_type` of its own, with other values. */
const SOURCE_TYPE =
  /^(?:file|file_descriptor|stdin|kafka|http|http_server|http_client|socket|syslog|journald|exec|docker_logs|kubernetes_logs|fluent|logstash|vector|redis|nats|amqp|pulsar|demo_logs|splunk_hec|datadog_agent|(?:aws|gcp)_\w+)$/;
const VECTOR_KEYS = ['source_type', 'host', 'file', 'kubernetes', 'headers', 'stream'];

/** Vector puts the line in `message`, and its own time in `timestamp`, always in UTC. */
export const vector: Envelope = (object) => {
  const { source_type: type, timestamp, message } = object;
  if (typeof type !== 'string' || !SOURCE_TYPE.test(type)) return undefined;
  const isAdded = typeof timestamp === 'string' && timestamp.endsWith('Z');
  return shipped(
    object,
    isAdded ? [...VECTOR_KEYS, 'timestamp'] : VECTOR_KEYS,
    message,
    isAdded ? timestamp : undefined,
  );
};

/** Fluent Bit writes its time as seconds with a fraction, or in UTC with microseconds. */
const ADDED_TIME = /^\d{10}\.\d+$|\.\d{6}Z$/;

/**
 * Fluent Bit puts the line in `log`, and its own time in `date`, or in `@timestamp` when it writes to Kafka. A container
 * runtime adds `stream` and a `time` of its own, and Docker's log files have the same keys.
 */
export const fluentBit: Envelope = (object) => {
  const { log, date, stream } = object;
  const isContainer = stream === 'stdout' || stream === 'stderr';
  const hasDate = typeof date === 'string' && ADDED_TIME.test(date);
  const hasLine = typeof log === 'string' && (date !== undefined || '@timestamp' in object);
  if (!isContainer && !hasDate && !hasLine) return undefined;
  // Merging a parsed line into the record replaces the runtime's time with the line's.
  const runtimeTime = isContainer && /\.\d{7,9}(?:Z|[+-][\d:]+)$/.test(`${object.time}`) ? object.time : undefined;
  const ownDate = !hasDate && /^\d{4}\D/.test(`${date}`);
  const metadata = [
    '@timestamp',
    'log',
    'stream',
    'kubernetes',
    ...(ownDate ? [] : ['date']),
    ...(runtimeTime ? ['time'] : []),
  ];
  return shipped(
    object,
    metadata,
    log ?? object.message,
    runtimeTime ?? object['@timestamp'] ?? (ownDate ? undefined : date),
  );
};

export const LINE_KEYS = ['message', 'log', 'body', 'payload', 'value', 'request_body'];

/** An object with no ad whose text holds the line, as Flume's JSON events, `kcat -J` and trimmed shipper output have. */
export const wrappedLine: Envelope = (object, { isRecord }) => {
  const line = LINE_KEYS.map((key) => object[key]).find(
    (value) => typeof value === 'string' && /\d{4}|^\{/.test(value),
  );
  if (
    typeof line !== 'string' ||
    Object.keys(object).some((key) => /^(?:event|action|user|uid)/i.test(key)) ||
    isRecord()
  ) {
    return undefined;
  }
  const times = Object.keys(object).filter((key) => meaningOf(key)?.field === 'time');
  return [{ line, addedTime: firstText(...times.map((key) => object[key])) }];
};
