// Reads a topic's latest records as the count would. It uses neither the database nor the consumer group.
import type { Click, Impression, Rejection } from '@/lib/click';
import type { InputWarning } from '@/lib/input-warnings';
import { formatAmount, MILLIONTHS } from '@/lib/money';
import type { Readings } from '@/server/input/reading';
import type { Settings } from '@/server/settings';
import type { KafkaClient } from './client/client';
import { type PartitionLog, retryingDamage, scanRecords } from './client/scan';
import { requireTopicRanges } from './client/offset-ranges';
import { createReader, type MessageReader } from './message-reader';

/** How many clicks, impressions and rejections of one record are listed. */
const LISTED = 5;
const MAX_LOOKBACK = 1 << 20;

export interface PeekRequest {
  topic: string;
  partition?: number;
  limit: number;
}

type Totals = Record<'clicks' | 'impressions' | 'skipped' | 'rejected', number> & { conversions?: number };
type ShownEvent = { time: string } & Record<string, string | null | undefined>;

export interface PeekedRecord extends Totals {
  partition: number;
  offset: number;
  /** Its start, after any binary format has been decoded. */
  text: string;
  first: {
    clicks: ShownEvent[];
    impressions: ShownEvent[];
    conversions?: ShownEvent[];
    rejections: Pick<Rejection, 'reason' | 'detail'>[];
  };
}

export interface PeekResult extends Totals {
  topic: string;
  /** Oldest first. */
  records: PeekedRecord[];
  warnings: InputWarning[];
}

interface KafkaRecord {
  partition: number;
  offset: number;
  timestamp: number;
  value: Buffer;
}

export async function peek(settings: Settings, client: KafkaClient, request: PeekRequest): Promise<PeekResult> {
  const { topic, partition, limit } = request;
  let latest: KafkaRecord[] = [];
  for (const range of await requireTopicRanges(client, topic, partition)) {
    const log: PartitionLog = { client, range, mismatches: new Set() };
    const found = await retryingDamage(log, () => fetchLatest(log, limit));
    latest = [...latest, ...found].sort((a, b) => a.timestamp - b.timestamp).slice(-limit);
  }

  const reader = await createReader(settings, topic);
  const records: PeekedRecord[] = [];
  for (const record of latest) records.push(await readRecord(reader, record, settings.CURRENCY));
  const sum = (field: keyof Totals): number => records.reduce((total, record) => total + (record[field] ?? 0), 0);
  return {
    topic,
    clicks: sum('clicks'),
    impressions: sum('impressions'),
    ...(sum('conversions') > 0 && { conversions: sum('conversions') }),
    skipped: sum('skipped'),
    rejected: sum('rejected'),
    warnings: reader.takeWarnings(),
    records,
  };
}

/** Transaction markers, aborted records and null values also take up offsets, so it may have to go further back. */
async function fetchLatest(log: PartitionLog, limit: number): Promise<KafkaRecord[]> {
  const { partition, startOffset, endOffset } = log.range;
  for (let lookback = limit; ; lookback *= 8) {
    const records: KafkaRecord[] = [];
    await scanRecords(log, endOffset - lookback, endOffset, (record) => {
      if (record.failure) return;
      const { offset, value } = record;
      if (records.push({ partition, offset, timestamp: record.readDetails().timestamp, value }) > limit)
        records.shift();
    });
    if (records.length === limit || endOffset - lookback <= startOffset || lookback >= MAX_LOOKBACK) return records;
  }
}

async function readRecord(
  reader: MessageReader,
  { partition, offset, value }: KafkaRecord,
  currency: string,
): Promise<PeekedRecord> {
  const impressions: Impression[] = [];
  const add = (impression: Impression): void => void impressions.push(impression);
  const readings: Readings = { clicks: [], rejections: [], impressions: { add }, skipped: 0 };
  await reader.loadSchema(value);
  reader.read(value, readings, 'kafka', offset);
  const { clicks, rejections, skipped, conversions } = readings;
  const firstConversions = conversions
    ?.slice(0, LISTED)
    .map(({ time, orderId, clickId, user, ad, advertiser, value }) => ({
      ...{ time: new Date(time).toISOString(), orderId, clickId, userId: user, adId: ad, advertiser },
      value: value === null ? null : formatAmount(value, MILLIONTHS, currency),
    }));
  return {
    partition,
    offset,
    text: reader.show(value),
    clicks: clicks.length,
    impressions: impressions.length,
    conversions: conversions?.length,
    skipped,
    rejected: rejections.length,
    first: {
      clicks: clicks.slice(0, LISTED).map((click) => toShown(click, currency)),
      impressions: impressions.slice(0, LISTED).map((impression) => toShown(impression, currency)),
      conversions: firstConversions,
      rejections: rejections.slice(0, LISTED).map(({ reason, detail }) => ({ reason, detail })),
    },
  };
}

function toShown(
  { time, province, city, user, ad, cost, ...optional }: Impression & Partial<Click>,
  currency: string,
): ShownEvent {
  const own = cost === undefined ? {} : { cost: formatAmount(BigInt(cost), MILLIONTHS, currency) };
  return { time: new Date(time).toISOString(), province, city, userId: user, adId: ad, ...optional, ...own };
}
