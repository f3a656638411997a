import { setTimeout as sleep } from 'node:timers/promises';
import type { RecordKind } from '@/lib/fields';
import type { InputWarning } from '@/lib/input-warnings';
import { messageOf } from '@/server/errors';
import { ClickReader } from '@/server/input/click-reader';
import { MAX_REJECTED_TEXT } from '@/server/input/limits';
import { isLinkRecord, linkRecordReader } from '@/server/input/link-record';
import { readOptionsIn, SETTING_NAMES } from '@/server/input/options';
import { Problem } from '@/server/input/problem';
import { type AnyReadings, type Readings, rejectionOf } from '@/server/input/reading';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { openGeoIp } from '@/server/regions/geoip';
import type { Settings } from '@/server/settings';
import { holdsOf, topicReadOptions } from '@/server/settings/input';
import { topicsOf } from '@/server/settings/kafka';
import { escapeBytes } from './formats/binary-text';
import { flumeBodyOf } from './formats/flume-event';
import { holdsJson, type RegistryFrame, registryFrameOf, SchemaRegistry } from './registry/schema-registry';

/** How long one partition's first use of a schema may hold up the other partitions. */
const SCHEMA_WAIT_MS = 500;

// A message is counted whole or not at all, so its size bounds a batch's memory. Compressed, a tiny one can be huge.
const MAX_MESSAGE_BYTES = 16 << 20;
const MAX_MESSAGE_LINES = 200_000;
/** In a JSON array, which may have no line ends: a click has about five. */
const MAX_COMMAS = MAX_MESSAGE_LINES * 5;

function holdsMore(value: Buffer, character: string, limit: number): boolean {
  const byte = character.charCodeAt(0);
  let count = 0;
  for (let at = value.indexOf(byte); at >= 0; at = value.indexOf(byte, at + 1)) if (++count > limit) return true;
  return false;
}

/** A sentence when the message is past a limit. */
function limitExceededBy(value: Buffer): string | undefined {
  if (value.length <= MAX_MESSAGE_LINES) return undefined;
  const tooLarge =
    value.length > MAX_MESSAGE_BYTES ||
    holdsMore(value, '\n', MAX_MESSAGE_LINES) ||
    holdsMore(value, '\r', MAX_MESSAGE_LINES) ||
    (value.subarray(0, 64).includes('[') && holdsMore(value, ',', MAX_COMMAS));
  const limits = `${MAX_MESSAGE_BYTES >> 20} MB or ${MAX_MESSAGE_LINES.toLocaleString('en')} lines`;
  return tooLarge ? `The message holds more than ${limits}; send its clicks in smaller messages.` : undefined;
}

export type BatchReadings<Clicks> = Readings<Clicks, ImpressionCounts>;

export function emptyReadings<Clicks>(clicks: Clicks): BatchReadings<Clicks> {
  return { clicks, rejections: [], impressions: new ImpressionCounts(), skipped: 0 };
}

/** How many clicks, impressions, conversions and skipped lines there are, which is everything but the rejections. */
export function countUnderstood({
  clicks,
  impressions,
  skipped,
  conversions,
}: BatchReadings<{ length: number }>): number {
  return clicks.length + impressions.total + skipped + (conversions?.length ?? 0);
}

/** Reads one topic's messages: it opens their binary format, if they have one, and reads the text inside. */
export class MessageReader {
  constructor(
    private readonly clicks: ClickReader,
    private readonly registry?: SchemaRegistry,
    private readonly links: ClickReader = clicks,
  ) {}

  get readsPlainLayouts(): boolean {
    return this.clicks.readsPlainLayouts;
  }

  get holds(): RecordKind | undefined {
    return this.clicks.holds;
  }

  takeWarnings(): InputWarning[] {
    return this.clicks.takeWarnings();
  }

  /** Whether `loadSchema` must come before the message is read. */
  needsSchema(value: Buffer): boolean {
    const frame = this.registry && registryFrameOf(value);
    return !!frame && this.registry!.needsLoading(frame.schemaId) && !holdsJson(frame) && !flumeBodyOf(value);
  }

  /** Rejects with RegistryUnavailable when the message needs a schema and the registry does not answer. */
  async loadSchema(value: Buffer): Promise<void> {
    if (this.needsSchema(value)) await this.registry!.load(registryFrameOf(value)!.schemaId);
  }

  /** As `loadSchema`, but it resolves to false instead of failing or waiting long. The request goes on meanwhile. */
  async tryToLoadSchema(value: Buffer): Promise<boolean> {
    const waitMs = this.registry?.problem ? 0 : SCHEMA_WAIT_MS;
    // The registry keeps the failure, and reports it as a problem.
    const loading = this.loadSchema(value).catch(() => {});
    await Promise.race([loading, sleep(waitMs, undefined, { ref: false })]);
    return !this.needsSchema(value);
  }

  read(value: Buffer, into: AnyReadings, source: string, offset?: number): void {
    const text = this.textOf(value);
    if (!(text instanceof Problem))
      return (isLinkRecord(text) ? this.links : this.clicks).read(text, into, source, offset);
    into.rejections.push(rejectionOf(text, this.show(value), source, `offset ${offset}`, this.holds));
  }

  /** The start of the message, for a person to read. */
  show(value: Buffer): string {
    const opened = this.open(value);
    if (opened instanceof Problem) return escapeBytes(value, MAX_REJECTED_TEXT);
    return opened.toString('utf8', 0, MAX_REJECTED_TEXT) + (opened.length > MAX_REJECTED_TEXT ? '…' : '');
  }

  private textOf(value: Buffer): Buffer | Problem {
    const text = limitExceededBy(value) ? value : this.open(value);
    const exceeded = text instanceof Problem ? undefined : limitExceededBy(text);
    return exceeded ? new Problem('line_too_long', exceeded) : text;
  }

  private open(value: Buffer): Buffer | Problem {
    const body = flumeBodyOf(value);
    if (body) return body;
    const frame = registryFrameOf(value);
    return frame ? this.decode(frame) : value;
  }

  private decode(frame: RegistryFrame): Buffer | Problem {
    const { schemaId, payload } = frame;
    if (holdsJson(frame)) return payload;
    if (!this.registry) {
      const cause = `The message was written for a Schema Registry, with schema ${schemaId}`;
      return new Problem('needs_registry', `${cause}; set KAFKA_SCHEMA_REGISTRY_URL to read it.`);
    }
    const decoder = this.registry.get(schemaId);
    if (!decoder) throw new Error(`Schema ${schemaId} has not been loaded`);
    if (decoder instanceof Problem) return decoder;
    try {
      return decoder(payload);
    } catch (error) {
      const fix = 'check that the producer uses the same registry';
      return new Problem('bad_record', `The message does not fit schema ${schemaId} (${messageOf(error)}); ${fix}.`);
    }
  }
}

/** The reader of each topic that is read. */
export async function createReaders(
  settings: Settings,
  registry: SchemaRegistry | undefined = SchemaRegistry.of(settings),
): Promise<Map<string, MessageReader>> {
  const geoIp = await openGeoIp(settings.GEOIP_DATABASE);
  const readerOf = (topic: string): MessageReader => {
    const options = readOptionsIn(topicReadOptions(settings, topic), settings);
    const clicks = new ClickReader({ ...options, holds: holdsOf(settings, topic), names: SETTING_NAMES, geoIp });
    return new MessageReader(clicks, registry, linkRecordReader(settings, geoIp));
  };
  return new Map(topicsOf(settings).map((topic) => [topic, readerOf(topic)]));
}

/** The reader of any one topic, also of one that is not counted. */
export async function createReader(settings: Settings, topic: string): Promise<MessageReader> {
  return (await createReaders({ ...settings, KAFKA_TOPICS: [topic] })).get(topic)!;
}
