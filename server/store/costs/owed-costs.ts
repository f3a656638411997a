// The owed part of the clicks' own costs follows from the click log and the history of blocks. Before retention drops a
// day's log or counters, that part is stored by ad, and stands from then on. Clicks that come later still are added to it.
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { Calendar } from '@/lib/calendar';
import { NO_COST } from '@/lib/click';
import { type Sums, SumsTotal } from '@/server/columns/sums';
import { getCreditVersion } from '@/server/store/batch/user-counts';
import { listOwedBelow } from '@/server/store/blacklist/history';
import { COUNTED } from '@/server/store/click-log/entries';
import { eachLogRow, findLogRows, getLogEnd } from '@/server/store/click-log/rows';
import { countCorrectionSteps } from '@/server/store/corrections/changes';
import { listUnfinished } from '@/server/store/corrections/corrections';
import { findUncoveredDays } from '@/server/store/corrections/coverage';
import { OpenedRow } from '@/server/store/corrections/log-row';
import { lockClickLog } from '@/server/store/fold/position';
import { NO_SERVER_KEEPS_CLICKS } from '@/server/store/retention/limits';
import { type Session, sql } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { answerFrom, type Span, type SumsRequest } from '@/server/store/sums/request';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';
import { hasCosts } from './costs';

/** One ad's day. `costed` is how many counted clicks with a cost were looked at. */
interface OwedCosts {
  ad: number;
  costed: number;
  owedCosted: number;
  owedCost: number;
}

/** How far the day's log had come when its rows were stored. */
interface Position {
  nextEntry: number;
  writtenAt: number;
}

const TABLE = defineTable({
  name: 'ad_owed_cost_days',
  columns: {
    ...{ day: 'int', ad_id: 'int', next_entry: 'int', written_at: 'int' },
    ...{ costed: 'int', owed_costed: 'int', owed_cost: 'int' },
  },
});

/** The days of which retention has dropped counters or logged clicks, in order. */
export async function listPrunedDays(db: Session, days: Span): Promise<number[]> {
  return (await findUncoveredDays(db, days)).flatMap((day) => (day.logPruned || day.countersPruned ? day.day : []));
}

function listKeptOwedCosts(db: Session, day: number): Promise<(OwedCosts & Position)[]> {
  return db.rows(sql`
    SELECT ad_id AS ad, costed, owed_costed AS owedCosted, owed_cost AS owedCost, next_entry AS nextEntry,
      written_at AS writtenAt
    FROM ad_owed_cost_days WHERE day = ${day}`);
}

/** For each store, which its calendar stands for. */
const scanned = new WeakMap<Calendar, LRUCache<string, OwedCosts[]>>();
const SCANNED_DAYS = 130;

/** For a day whose log is whole. Only a block or a correction changes what is owed, so it is read again only after one. */
async function scanOwedCosts(db: Session, calendar: Calendar, day: number): Promise<OwedCosts[]> {
  const cache = scanned.get(calendar) ?? scanned.set(calendar, new LRUCache({ max: SCANNED_DAYS })).get(calendar)!;
  const credits = await getCreditVersion(db, day);
  const key = `${day} ${credits} ${await countCorrectionSteps(db, { from: day, to: day })}`;
  const rows = cache.get(key) ?? (await addLogged(db, day, [])).filter(({ owedCosted }) => owedCosted > 0);
  cache.set(key, rows);
  return rows;
}

/** Answers from these days, as far as they are in the request's span. */
export async function sumOwedCostsOfDays(
  db: Session,
  calendar: Calendar,
  { pruned, whole }: { pruned: number[]; whole: number[] },
  request: Omit<SumsRequest, 'table'>,
): Promise<Sums> {
  const table = { keys: ['day', 'ad_id'], values: ['owedCosted', 'owedCost'] } as const;
  const total = new SumsTotal(request.by.length + 1, request.measures.length);
  for (const day of [...pruned, ...whole].filter((each) => each >= request.span.from && each <= request.span.to)) {
    const found = await (pruned.includes(day) ? readOwedCosts(db, day) : scanOwedCosts(db, calendar, day));
    const rows = found.toSorted((a, b) => a.ad - b.ad);
    const keys = [new Int32Array(rows.length).fill(day), Int32Array.from(rows, ({ ad }) => ad)];
    const values = table.values.map((measure) => Float64Array.from(rows, (row) => row[measure]));
    total.add(answerFrom({ length: rows.length, keys, values }, { ...request, table }));
  }
  return total.result();
}

/** For a pruned day. It reads the log only for clicks that came after the day was stored. */
async function readOwedCosts(db: Session, day: number): Promise<OwedCosts[]> {
  return addLogged(db, day, await listKeptOwedCosts(db, day));
}

/** Whether an ad with owed clicks has costs that left the log before they were looked at. */
export async function lacksOwedCosts(db: Session, day: number, ads?: readonly number[]): Promise<boolean> {
  const unseen = await db.rows<{ ad: number; costed: number }>(sql`
    SELECT c.ad_id AS ad, c.costed FROM ad_cost_days c JOIN ad_days a ON a.day = c.day AND a.ad_id = c.ad_id
    LEFT JOIN ad_owed_cost_days k ON k.day = c.day AND k.ad_id = c.ad_id
    WHERE c.day = ${day} AND a.owed > 0 AND c.costed > COALESCE(k.costed, 0)`);
  if (unseen.length === 0) return false;
  const seen = new Map((await readOwedCosts(db, day)).map(({ ad, costed }) => [ad, costed]));
  const wanted = ads && new Set(ads);
  return unseen.some(({ ad, costed }) => (wanted?.has(ad) ?? true) && costed > (seen.get(ad) ?? 0));
}

/** Call it before the day's log or counters are pruned. False means that a correction is in the way, so they must wait. */
export async function keepOwedCosts(store: Store, day: number): Promise<boolean> {
  const days = { from: day, to: day };
  const found = await store.read(async (db) => {
    if (!(await hasCosts(db, days))) return 'none';
    if ((await listUnfinished(db)).length > 0) return 'wait';
    const isPruned = (await listPrunedDays(db, days)).length > 0;
    const [last] = await db.rows<{ at: number }>(
      sql`SELECT COALESCE(MAX(written_at), 0) AS at FROM click_log WHERE day = ${day}`,
    );
    return {
      rows: await addLogged(db, day, isPruned ? await listKeptOwedCosts(db, day) : []),
      position: { next_entry: await getLogEnd(db), written_at: last!.at },
      corrections: await db.models.correction.count(),
    };
  });
  if (typeof found === 'string') return found === 'none';
  return store.write(async (db) => {
    await lockClickLog(db);
    if ((await db.models.correction.count()) !== found.corrections) return false;
    // Another instance may have stored more of the day meanwhile, and pruned that.
    const newer = sql`SELECT day FROM ad_owed_cost_days WHERE day = ${day} AND next_entry > ${found.position.next_entry}`;
    if ((await db.rows(sql`${newer} LIMIT 1`)).length > 0) return true;
    await db.run(sql`DELETE FROM ad_owed_cost_days WHERE day = ${day}`);
    const rows = found.rows.map(({ ad, costed, owedCosted, owedCost }) => ({
      ...{ day, ad_id: ad, ...found.position },
      ...{ costed, owed_costed: owedCosted, owed_cost: owedCost },
    }));
    await upsertRows(db, TABLE, rows);
    return true;
  });
}

/** The same for a store that keeps no clicks, before its whole log is pruned. */
export async function keepAllOwedCosts(store: Store): Promise<boolean> {
  const days = await store.read((db) =>
    db.rows<{ day: number }>(sql`SELECT DISTINCT day FROM click_log WHERE ${NO_SERVER_KEEPS_CLICKS}`),
  );
  for (const { day } of days) if (!(await keepOwedCosts(store, day))) return false;
  return true;
}

async function addLogged(db: Session, day: number, kept: (OwedCosts & Position)[]): Promise<OwedCosts[]> {
  const { nextEntry, writtenAt } = kept[0] ?? { nextEntry: 0, writtenAt: 0 };
  // A merged row has the id of its first entry, and the time at which its last one was written.
  const isLater = sql`(id >= ${nextEntry} OR written_at > ${writtenAt})`;
  const rows = await findLogRows(db, sql`day = ${day} AND kind = 'clicks' AND ${isLater}`);
  if (rows.length === 0) return kept;
  const byAd = new Map<number, OwedCosts>(kept.map((row) => [row.ad, row]));
  const owedBelow = await listOwedBelow(db, { from: day, to: day });
  for await (const stored of eachLogRow(db, rows)) {
    const row = new OpenedRow(stored);
    row.facts.cost?.forEach((cost, index) => {
      if (cost === NO_COST || row.number(index) < nextEntry || row.verdict(index) !== COUNTED) return;
      const ad = row.facts.ad[index]!;
      const sums = byAd.get(ad) ?? byAd.set(ad, { ad, costed: 0, owedCosted: 0, owedCost: 0 }).get(ad)!;
      sums.costed++;
      if (owedBelow.size === 0 || row.number(index) >= (owedBelow.get(row.user(index)) ?? 0)) return;
      sums.owedCosted++;
      sums.owedCost += cost;
    });
    await yieldTurn();
  }
  return [...byAd.values()];
}
