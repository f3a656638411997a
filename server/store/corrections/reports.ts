// Corrections as the API and the commands show them.
import { CORRECTION_KINDS, type CorrectionKind } from '@/lib/corrections';
import { compareText } from '@/lib/click';
import { formatDay } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import type { Amounts, ChangeRow, Correction, Preview } from '@/lib/schemas/corrections';
import type { Days } from '@/lib/views/filter';
import { among, join, raw, type Session, sql } from '@/server/store/session';
import { advertiserOn, loadTerms } from '@/server/store/terms/terms';
import { type StoredAmounts, sumAmounts } from './changes';
import { findCorrections, type StoredCorrection } from './corrections';

/** A correction may name thousands of users, which would make every list of corrections large. */
const SHOWN_USERS = 20;

export function withBillable({
  counted = 0,
  filtered = 0,
  owed = 0,
  impressions = 0,
}: Partial<StoredAmounts>): Amounts {
  return { counted, filtered, owed, billable: counted - owed, impressions };
}

/** Newest first. */
export async function listCorrections(db: Session, beforeId: number | undefined, limit: number): Promise<Correction[]> {
  const rows = await findCorrections(db, sql`id < ${beforeId ?? 2 ** 31} ORDER BY id DESC LIMIT ${raw(`${limit}`)}`);
  const ids = rows.map(({ id }) => id);
  const totals = await db.rows<{ id: number; name: string; amount: number }>(
    sql`SELECT correction_id AS id, name, amount FROM correction_totals WHERE ${among('correction_id', ids)}`,
  );
  const amounts = new Map(ids.map((id): [number, Record<string, number>] => [id, {}]));
  for (const { id, name, amount } of totals) amounts.get(id)![name] = amount;
  return rows.map((row) => toCorrection(row, withBillable(amounts.get(row.id)!)));
}

export async function describeCorrection(db: Session, id: number): Promise<Correction | undefined> {
  const correction = (await listCorrections(db, id + 1, 1)).find((row) => row.id === id);
  // A large correction is asked for its progress several times a second.
  if (!correction?.endedAt) return correction;
  const byAd = await db.rows<StoredAmounts & AdDay>(sql`
    SELECT ad_id AS ad, day, counted, filtered, owed, impressions FROM correction_changes WHERE correction_id = ${id}`);
  return { ...correction, advertisers: sumByAdvertiser(byAd, await findAdvertisers(db, byAd), 'billable') };
}

function toCorrection(row: StoredCorrection, change: Amounts): Correction {
  const { id, kind, state, actor, note, clicks, users, blocked, unblocked, rejected, overCap, undoneBy, problem } = row;
  const { userIds } = row.selection;
  return {
    ...{
      id,
      kind,
      state,
      actor,
      note,
      clicks,
      users,
      blocked,
      unblocked,
      rejected,
      overCap,
      change,
      undoneBy,
      problem,
    },
    selection: {
      ...row.selection,
      ...(userIds && { userIds: userIds.slice(0, SHOWN_USERS), userCount: userIds.length }),
    },
    createdAt: new Date(row.createdAt).toISOString(),
    endedAt: row.endedAt === null ? null : new Date(row.endedAt).toISOString(),
    progress: state === 'done' ? 1 : Math.min(1, row.applied / Math.max(1, row.planned)),
  };
}

export interface ChangeQuery {
  days: Days;
  correctionId?: number;
  adId?: string;
  advertiser?: string;
}

export type ChangeKey = [correctionId: number, day: number, ad: number];

/** By correction, then day, then ad. */
export async function listChanges(
  db: Session,
  { days, correctionId, adId, advertiser }: ChangeQuery,
  after: ChangeKey | undefined,
  limit: number,
): Promise<{ key: ChangeKey; row: ChangeRow }[]> {
  const conditions = [sql`s.day BETWEEN ${days.from} AND ${days.to}`];
  if (correctionId !== undefined) conditions.push(sql`s.correction_id = ${correctionId}`);
  if (adId !== undefined) conditions.push(sql`a.code = ${adId}`);
  if (advertiser !== undefined) conditions.push(sql`${advertiserOn('s.day')} = ${advertiser}`);
  if (after)
    conditions.push(sql`s.correction_id >= ${after[0]} AND (s.correction_id, s.day, s.ad_id) > (${join(after)})`);
  type Stored = Pick<ChangeRow, 'correctionId' | 'kind' | 'adId' | 'name' | 'advertiser'> &
    StoredAmounts & { createdAt: number; day: number; ad: number };
  const rows = await db.rows<Stored>(sql`
    SELECT s.correction_id AS correctionId, c.kind, c.created_at AS createdAt, s.day, s.ad_id AS ad, a.code AS adId,
      a.name, ${advertiserOn('s.day')} AS advertiser, s.counted, s.filtered, s.owed, s.impressions
    FROM correction_changes s JOIN corrections c ON c.id = s.correction_id JOIN ads a ON a.id = s.ad_id
    WHERE ${join(conditions, ' AND ')} AND (s.counted <> 0 OR s.filtered <> 0 OR s.owed <> 0 OR s.impressions <> 0)
    ORDER BY s.correction_id, s.day, s.ad_id LIMIT ${raw(`${limit}`)}`);
  return rows.map(({ day, ad, createdAt, ...row }) => ({
    key: [row.correctionId, day, ad],
    row: { ...row, ...withBillable(row), date: formatDay(day), createdAt: new Date(createdAt).toISOString() },
  }));
}

export interface KindFigures {
  kind: CorrectionKind;
  corrections: number;
  clicks: number;
  unfinished: number;
  failed: number;
}

/** For the metrics: one row for each kind, also for a kind that was never used. */
export async function sumCorrectionsByKind(db: Session): Promise<KindFigures[]> {
  const rows = await db.rows<KindFigures>(sql`
    SELECT kind, COUNT(*) AS corrections, SUM(clicks) AS clicks, COUNT(*) - COUNT(ended_at) AS unfinished,
      COUNT(problem) AS failed
    FROM corrections GROUP BY kind`);
  return CORRECTION_KINDS.map(
    (kind) => rows.find((row) => row.kind === kind) ?? { kind, corrections: 0, clicks: 0, unfinished: 0, failed: 0 },
  );
}

interface AdDay {
  ad: number;
  day: number;
}

type AdvertiserOf = (row: AdDay) => string | null;

export async function findAdvertisers(db: Session, changes: AdDay[]): Promise<AdvertiserOf> {
  const ads = [...new Set(changes.map(({ ad }) => ad))];
  const rows = await db.rows<{ id: number; advertiser: string }>(
    sql`SELECT id, advertiser FROM ads WHERE ${among('id', ads)} AND advertiser IS NOT NULL`,
  );
  const listed = new Map(rows.map(({ id, advertiser }) => [id, advertiser]));
  const terms = await loadTerms(db);
  return ({ ad, day }) => terms.advertiserOf(ad, day, listed.get(ad) ?? null);
}

/** In the order of their names, or with the largest change of billable clicks first. */
export function sumByAdvertiser(
  byAd: (StoredAmounts & AdDay)[],
  advertiserOf: AdvertiserOf,
  order: 'name' | 'billable',
): Preview['advertisers'] {
  const weightOf = ({ billable }: Amounts): number => (order === 'billable' ? Math.abs(billable) : 0);
  return [...groupItems(byAd, advertiserOf)]
    .map(([advertiser, rows]) => ({ advertiser, ...withBillable(sumAmounts(rows)) }))
    .filter(({ counted, filtered, owed, impressions }) => counted || filtered || owed || impressions)
    .sort((a, b) => weightOf(b) - weightOf(a) || compareText(a.advertiser ?? '', b.advertiser ?? ''));
}
