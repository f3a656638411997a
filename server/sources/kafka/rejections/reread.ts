// Reads a topic's rejected records again. Each transaction deletes some rejections and stores what their records give
// now, so a run that fails part of the way, or two runs at once, count each record once.
import type { Sentence } from '@/lib/i18n/define-messages';
import type { Click } from '@/lib/click';
import { LEFT_REASONS, type LeftReason, type RereadResult } from '@/lib/schemas/rejections';
import { AppError } from '@/server/errors';
import type { TransactionHooks } from '@/server/pipeline/submission';
import type { Runtime } from '@/server/runtime';
import { topicsOf } from '@/server/settings/kafka';
import type { KafkaClient } from '@/server/sources/kafka/client/client';
import { requireTopicRanges } from '@/server/sources/kafka/client/offset-ranges';
import {
  countUnderstood,
  createReader,
  emptyReadings,
  type MessageReader,
} from '@/server/sources/kafka/message-reader';
import { BatchWarnings } from '@/server/sources/kafka/warning-log';
import { recordAudit } from '@/server/store/audit/record-audit';
import { kafkaOrigin, kafkaSource } from '@/server/store/kafka/offsets';
import { saveWarnings } from '@/server/store/kafka/warnings';
import {
  countAsReread,
  countRejectedConversions,
  getNewestRejectionId,
  listKeptRejections,
  listRejectingPartitions,
  takeRejections,
} from '@/server/store/rejections/kafka-rejections';
import { addRecordHash } from './record-hashes';
import { findRejectedRecords, type RejectedRecord } from './rejected-records';

const LINES_PER_TRANSACTION = 20_000;
const SHOWN_CLICKS = 5;

export interface RereadRequest {
  topic: string;
  /** Later rejections are left alone. */
  throughId?: number;
  /** Without it nothing is stored. */
  apply?: { actor: string; note?: string };
}

export async function reread(runtime: Runtime, client: KafkaClient, request: RereadRequest): Promise<RereadResult> {
  const { store, settings } = runtime;
  const { topic } = request;
  if (!topicsOf(settings).includes(topic)) {
    throw new AppError(
      'bad_request',
      `AdPulse does not read the topic ${topic}; give one of KAFKA_TOPICS or KAFKA_CONVERSION_TOPICS.`,
    );
  }
  // Rejections that this run stores get higher ids, so it never meets them.
  const throughId = Math.min(request.throughId ?? Infinity, await store.read(getNewestRejectionId));
  const partitions = (await store.read(listRejectingPartitions)).filter((each) => each.topic === topic);
  const ranges = await requireTopicRanges(client, topic);
  const run = new Reread(runtime, await createReader(settings, topic), { ...request, throughId });

  for (const { partition } of partitions) {
    const source = kafkaSource(topic, partition);
    const kept = await store.read((db) => listKeptRejections(db, source, throughId));
    const range = ranges[partition];
    if (!range) {
      run.leave('gone', kept.length);
      continue;
    }
    const log = { client, range, mismatches: new Set<string>() };
    for await (const record of findRejectedRecords(store, log, kept, run.leave)) await run.add(source, record);
  }
  return run.finish();
}

/** What one transaction stores. */
function emptyBatch(): { readings: ReturnType<typeof emptyReadings<Click[]>>; ids: number[]; warnings: BatchWarnings } {
  return { readings: emptyReadings<Click[]>([]), ids: [], warnings: new BatchWarnings() };
}

class Reread {
  private batch = emptyBatch();
  private readonly totals = { reread: 0, clicks: 0, impressions: 0, skipped: 0, rejected: 0, counted: 0, filtered: 0 };
  private readonly left = new Map<LeftReason, number>();
  private readonly firstClicks: Click[] = [];
  private readonly warnings = new Map<string, string>();
  private conversions = 0;
  private stillRejected: string | null = null;

  constructor(
    private readonly runtime: Runtime,
    private readonly reader: MessageReader,
    private readonly request: RereadRequest & { throughId: number },
  ) {}

  readonly leave = (reason: LeftReason, lines: number): void => {
    this.left.set(reason, (this.left.get(reason) ?? 0) + lines);
  };

  async add(source: string, { value, digest, rejections }: RejectedRecord): Promise<void> {
    await this.reader.loadSchema(value);
    const { readings, ids, warnings } = this.batch;
    const understood = countUnderstood(readings);
    const firstRejection = readings.rejections.length;
    this.reader.read(value, readings, source, digest.offset);
    const found = this.reader.takeWarnings();
    this.stillRejected ??= readings.rejections[firstRejection]?.detail ?? null;
    if (countUnderstood(readings) === understood) {
      readings.rejections.length = firstRejection;
      return this.leave('still_rejected', rejections.length);
    }
    addRecordHash(readings.rejections.slice(firstRejection), digest, true);
    warnings.add(this.request.topic, found);
    for (const { id } of rejections) ids.push(id);
    if (countUnderstood(readings) + readings.rejections.length >= LINES_PER_TRANSACTION) await this.closeBatch();
  }

  async finish(): Promise<RereadResult> {
    await this.closeBatch();
    const { topic, throughId, apply } = this.request;
    const left = LEFT_REASONS.map((reason) => ({ reason, lines: this.left.get(reason) ?? 0 }));
    return {
      topic,
      throughId,
      kept: left.reduce((sum, { lines }) => sum + lines, this.totals.reread),
      ...this.totals,
      ...(this.conversions > 0 && { conversions: this.conversions }),
      ...(!apply && { counted: null, filtered: null }),
      left: left.filter(({ lines }) => lines > 0),
      firstClicks: this.firstClicks.map(({ time, province, city, user, ad }) => {
        return { time: new Date(time).toISOString(), province, city, userId: user, adId: ad };
      }),
      stillRejected: this.stillRejected,
      warnings: [...this.warnings.values()],
    };
  }

  private async closeBatch(): Promise<void> {
    const { readings, ids, warnings } = this.batch;
    if (ids.length === 0) return;
    const notes = this.request.apply ? await this.commit(this.request.apply) : [];
    this.batch = emptyBatch();
    this.totals.reread += ids.length;
    this.totals.clicks += readings.clicks.length;
    this.totals.impressions += readings.impressions.total;
    this.conversions += readings.conversions?.length ?? 0;
    this.totals.skipped += readings.skipped;
    this.totals.rejected += readings.rejections.length;
    this.firstClicks.push(...readings.clicks.slice(0, SHOWN_CLICKS - this.firstClicks.length));
    for (const { name, message } of warnings.list(notes)) this.warnings.set(name, message);
  }

  /** Resolves to the pipeline's notes. */
  private async commit({ actor, note }: NonNullable<RereadRequest['apply']>): Promise<Sentence[]> {
    const { readings, ids, warnings } = this.batch;
    const { topic } = this.request;
    let ofConversions = 0;
    const hooks: TransactionHooks = {
      async claim(db) {
        ofConversions = await countRejectedConversions(db, ids);
        return takeRejections(db, ids);
      },
      async finish(db, { summary: { counted, filtered, rejected, impressions, skipped, conversions }, notes }) {
        await countAsReread(db, ids.length - ofConversions);
        await saveWarnings(db, warnings.list(notes));
        const details = {
          lines: ids.length,
          counted,
          filtered,
          rejected,
          impressions,
          skipped,
          conversions: conversions?.accepted,
        };
        await recordAudit(db, [{ actor, action: 'kafka_reread', subject: topic, details, note }]);
      },
    };
    const outcome = await this.runtime.pipeline.submit({
      source: 'reread',
      origin: kafkaOrigin(topic),
      ...readings,
      hooks,
    });
    if (outcome.status !== 'committed') {
      const cause = 'Some of these rejections were read again or pruned meanwhile';
      const stored = `${this.totals.reread} lines were read before that, and none twice`;
      throw new AppError('rejections_changed', `${cause}. ${stored}; run it again for the rest.`, 409);
    }
    this.totals.counted += outcome.summary.counted;
    this.totals.filtered += outcome.summary.filtered;
    return outcome.notes ?? [];
  }
}
