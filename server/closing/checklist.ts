// What stops a month from being closed, and what needs a look before it is.
import type { Calendar } from '@/lib/calendar';
import { compareIds } from '@/lib/click';
import { monthOf } from '@/lib/days';
import type { PartitionStatus } from '@/lib/schemas/kafka';
import type { Checklist } from '@/lib/schemas/statements';
import { formatMonth, monthAfter } from '@/lib/statements';
import { forEachInTurns } from '@/server/columns/sliceable';
import { Refusal } from '@/server/errors';
import { findShortRetention } from '@/server/retention/priced-days';
import type { Settings } from '@/server/settings';
import { databaseNow, getRules } from '@/server/store/control';
import { listUnfinished } from '@/server/store/corrections/corrections';
import { getKafkaPositions, type KafkaPosition, kafkaSource } from '@/server/store/kafka/offsets';
import type { SeenPartition } from '@/server/store/kafka/snapshots';
import { getKafkaStatus, getLastPoll, withPositions } from '@/server/store/kafka/status';
import type { Session } from '@/server/store/session';
import { countOpenCases } from '@/server/store/suspects/cases';
import type { AdSpend } from '@/server/billing/ad-spend';
import type { Ledger } from '@/server/billing/ledger';
import { countUnpriced } from '@/server/billing/lines';

const NAMED_ADS = 20;

/** `partitions` are Kafka's own, just asked for. Without them, those that a server last saw are used. */
export async function listRefusals(
  db: Session,
  calendar: Calendar,
  month: number,
  partitions?: SeenPartition[],
): Promise<Refusal[]> {
  const name = formatMonth(month);
  const end = calendar.startOf(monthAfter(month));
  if (Math.min(Date.now(), await databaseNow(db)) < end) {
    const en = `${name} cannot be closed, because it is not over in ${calendar.timeZone}.`;
    return [new Refusal('month_not_over', { en, zh: `${name} 在 ${calendar.timeZone} 时区尚未结束，不能结账。` }, 409)];
  }
  const refusals: Refusal[] = [];
  const [correction] = await listUnfinished(db);
  if (correction) {
    const sentence = {
      en: `${name} cannot be closed while correction ${correction.id} is unfinished; wait for it, or if no server runs, finish it with "adpulse correct resume".`,
      zh: `更正 ${correction.id} 尚未完成，${name} 不能结账。请等它完成；若没有服务器在运行，请执行“adpulse correct resume”。`,
    };
    refusals.push(new Refusal('correction_unfinished', sentence, 409));
  }
  const behind = await findPartitionBehind(db, end, partitions);
  if (behind) {
    const { topic, partition, lag } = behind;
    const sentence = {
      en: `${name} cannot be closed, because Kafka is behind the month's end: partition ${partition} of ${topic} ${lag > 0 ? `has messages to count (${lag})` : 'has not been seen since'}. Let a server catch up.`,
      zh: `Kafka 尚未读到月末，${name} 不能结账：${topic} 的分区 ${partition} ${lag > 0 ? `还有 ${lag} 条消息未计数` : '在月末之后还没有被检查过'}。请等服务器追上。`,
    };
    refusals.push(new Refusal('kafka_behind', sentence, 409));
  }
  return refusals;
}

/** A partition has reached the month's end once it was empty after that, or once its clicks are later than that. */
async function findPartitionBehind(
  db: Session,
  end: number,
  asked: SeenPartition[] | undefined,
): Promise<PartitionStatus | undefined> {
  const partitions = asked ? await withPositions(db, asked) : (await getKafkaStatus(db)).partitions;
  if (partitions.length === 0) return undefined;
  const isSeenSince = asked !== undefined || (await getLastPoll(db)) >= end;
  const positions = await getKafkaPositions(db);
  return partitions.find(
    ({ topic, partition, lag, storedOffset }) =>
      (lag > 0 || !isSeenSince) && !hasPassed(positions.get(kafkaSource(topic, partition)), storedOffset, end),
  );
}

function hasPassed(position: KafkaPosition | undefined, offset: number, end: number): boolean {
  if (position?.fingerprint?.offset !== offset) return false;
  const { records, clickTimes } = position.fingerprint;
  // Old clicks may be sent late, so Kafka's own time of a record is not enough.
  return (records.at(-1)?.timestamp ?? 0) >= end && (clickTimes.length === 0 || Math.max(...clickTimes) >= end);
}

/** For an open month, and a ledger of all advertisers. */
export async function loadChecklist(ledger: Ledger, settings: Settings, month: number): Promise<Checklist> {
  const { db, calendar } = ledger;
  const found = { noPrice: new AdClicks(), noAdvertiser: new AdClicks(), noImpressions: new AdClicks() };
  const withImpressions = new Set<string>();
  await forEachInTurns(await ledger.listSpend(month), (row) => {
    if (countUnpriced(row) > 0) found.noPrice.add(row, countUnpriced(row));
    if (row.spend && row.advertiser === null) found.noAdvertiser.add(row, row.counted - row.owed);
    if (row.model !== 'cpm' || row.price === null) return;
    if (row.impressions > 0) withImpressions.add(row.adId);
    else if (row.counted > 0) found.noImpressions.add(row, row.counted - row.owed);
  });
  for (const adId of withImpressions) found.noImpressions.clicks.delete(adId);

  const earlierMonths: string[] = [];
  for (const earlier of ledger.listMonthsToClose(month))
    if (earlier < month && (earlier === ledger.firstOpenMonth || (await ledger.mayHaveMoney(earlier))))
      earlierMonths.push(formatMonth(earlier));
  const refusals = await listRefusals(db, calendar, month);
  return {
    refusals: refusals.map(({ code, message, messageZh }) => ({ code, detail: message, detailZh: messageZh })),
    earlierMonths,
    noPrice: found.noPrice.describe(),
    noAdvertiser: found.noAdvertiser.describe(),
    noImpressions: found.noImpressions.describe(),
    openCases: await countOpenCases(db, { from: ledger.listMonthsToClose(month)[0] ?? month, to: monthOf(month).to }),
    billsDuplicates: !(await getRules(db)).filterDuplicateClicks,
    shortRetention: await findShortRetention(db, settings),
  };
}

class AdClicks {
  readonly clicks = new Map<string, number>();

  add({ adId }: AdSpend, clicks: number): void {
    this.clicks.set(adId, (this.clicks.get(adId) ?? 0) + clicks);
  }

  /** Names those with the most clicks. */
  describe(): Checklist['noPrice'] {
    const ads = [...this.clicks].sort(([a, ofA], [b, ofB]) => ofB - ofA || compareIds(a, b));
    const clicks = ads.reduce((sum, [, count]) => sum + count, 0);
    return { ads: ads.length, clicks, adIds: ads.slice(0, NAMED_ADS).map(([adId]) => adId) };
  }
}
