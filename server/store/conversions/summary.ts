// The figures of the Conversions page.
import type { QueryScope } from '@/lib/access';
import { type ConversionState, type UnattributedReason, zoneHoursOf } from '@/lib/conversions';
import { groupItems } from '@/lib/group-items';
import { formatAmount, MILLIONTHS } from '@/lib/money';
import { type ConversionsData, DELAY_LIMITS, SUMMED_CONVERSIONS } from '@/lib/views/conversions';
import { join, raw, type Session, type Sql, sql } from '@/server/store/session';
import type { Store } from '@/server/store/store';

const DELAY = raw('converted_at - clicked_at');
const SPAN = join(
  DELAY_LIMITS.map((limit) => sql`(${DELAY} >= ${raw(`${limit}`)})`),
  ' + ',
);

interface Group {
  state: ConversionState;
  reason: UnattributedReason | null;
  span: number | null;
  conversions: number;
  /** The sum of the values is `units * 10^6 + millionths`. Either part stays exact as a number. */
  units: number;
  millionths: number;
}

const total = (groups: Group[]): number => groups.reduce((sum, { conversions }) => sum + conversions, 0);

export async function summariseConversions(
  db: Session,
  { currency, attributionDays }: Pick<Store, 'currency' | 'attributionDays'>,
  { seesMoney }: QueryScope,
): Promise<ConversionsData> {
  const [last] = await db.rows<{ id: number }>(sql`SELECT id FROM conversions ORDER BY id DESC LIMIT 1`);
  const [older] = await db.rows<{ id: number }>(sql`
    SELECT id FROM conversions WHERE state <> 'duplicate' ORDER BY id DESC LIMIT 1 OFFSET ${raw(`${SUMMED_CONVERSIONS}`)}`);
  const latest = sql`conversions WHERE id > ${older?.id ?? -1}`;
  const groups = await db.rows<Group>(sql`
    SELECT state, reason, ${SPAN} AS span, COUNT(*) AS conversions,
      COALESCE(ROUND(SUM((amount - amount % 1000000) / 1000000)), 0) AS units, COALESCE(SUM(amount % 1000000), 0) AS millionths
    FROM ${latest} GROUP BY 1, 2, 3`);
  const inState = (wanted: ConversionState): Group[] => groups.filter(({ state }) => state === wanted);
  const [attributed, unattributed] = [inState('attributed'), inState('unattributed')];
  const revenue = attributed.reduce(
    (sum, group) => sum + BigInt(group.units) * 1_000_000n + BigInt(group.millionths),
    0n,
  );
  return {
    lastId: last?.id ?? 0,
    isPartial: older !== undefined,
    attributed: total(attributed),
    unattributed: total(unattributed),
    withdrawn: total(inState('withdrawn')),
    reasons: [...groupItems(unattributed, ({ reason }) => reason!)]
      .map(([reason, own]) => ({ reason, conversions: total(own) }))
      .sort((a, b) => b.conversions - a.conversions),
    zoneHint: unattributed.some(({ reason }) => reason === 'before_click') ? await findZoneHint(db, latest) : null,
    delays: [0, ...DELAY_LIMITS].map((_, at) => total(attributed.filter(({ span }) => span === at))),
    medianDelayMs: await findMedianDelay(db, latest, total(attributed)),
    windowDays: attributionDays,
    ...(seesMoney && { revenue: formatAmount(revenue, MILLIONTHS, currency), currency }),
  };
}

async function findMedianDelay(db: Session, latest: Sql, attributed: number): Promise<number | null> {
  if (attributed === 0) return null;
  const [row] = await db.rows<{ delay: number }>(sql`
    SELECT ${DELAY} AS delay FROM ${latest} AND state = 'attributed'
    ORDER BY 1 LIMIT 1 OFFSET ${raw(`${Math.floor((attributed - 1) / 2)}`)}`);
  return row!.delay;
}

async function findZoneHint(db: Session, latest: Sql): Promise<ConversionsData['zoneHint']> {
  const rows = await db.rows<{ time: number; clickTime: number }>(sql`
    SELECT converted_at AS time, clicked_at AS clickTime FROM ${latest} AND state = 'unattributed' AND reason = 'before_click'`);
  const gaps = rows.flatMap(({ time, clickTime }) => zoneHoursOf(time, clickTime) ?? []);
  const [commonest] = [...groupItems(gaps, (hours) => hours)].sort(([, a], [, b]) => b.length - a.length);
  return commonest ? { hours: commonest[0], conversions: commonest[1].length } : null;
}
