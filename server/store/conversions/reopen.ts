// Follows blocks, corrections and changes of advertiser, by marking the conversions that must look for their click again.
import { createHash } from 'node:crypto';
import type { Calendar } from '@/lib/calendar';
import { DAY_MS } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import { getLastEventId } from '@/server/store/blacklist/history';
import { chunksOf, lookUp } from '@/server/store/bulk';
import { getLogEnd } from '@/server/store/click-log/rows';
import { NO_CORRECTION_RUNS } from '@/server/store/corrections/corrections';
import { among, join, raw, type Session, type Sql, sql } from '@/server/store/session';
import type { TermsBook } from '@/server/store/terms/book';
import { loadTerms } from '@/server/store/terms/terms';
import { lockAttribution, type Progress, saveProgress } from './progress';

/** A correction changes a day in many steps, so it is followed once it has ended. */
const IS_READY = sql`(kind <> 'clicks' OR ${NO_CORRECTION_RUNS})`;

/** Whether a round of attribution has anything to look at. It is one short statement in any store. */
export async function isAttributionBehind(db: Session): Promise<boolean> {
  const rows = await db.rows(sql`
    SELECT id FROM attribution p WHERE EXISTS (SELECT 1 FROM conversions) AND (
      EXISTS (SELECT 1 FROM conversions WHERE searched_in = 0)
      OR p.next_entry < (SELECT log_entries FROM totals WHERE id = 1)
      OR p.last_block < (SELECT MAX(id) FROM block_history)
      OR p.terms_version <> (SELECT version FROM terms_state WHERE id = 1)
      OR EXISTS (SELECT 1 FROM attribution_changes WHERE ${IS_READY}))`);
  return rows.length > 0;
}

export interface Round extends Progress {
  /** The round compares the conversions with the log's entries from `nextEntry` up to here. */
  logEnd: number;
}

/** The marks commit together with the progress, so a round that is killed loses nothing. */
export async function beginRound(db: Session, calendar: Calendar): Promise<Round> {
  const before = await lockAttribution(db);
  const changes = await db.rows<{ kind: string; day: number }>(
    sql`SELECT kind, day FROM attribution_changes WHERE ${IS_READY}`,
  );
  // Deleting waits for a transaction that is noting the same change, so all that is read afterwards includes it.
  for (const change of changes) await db.models.attributionChange.deleteMany({ where: change });
  for (const { day } of changes.filter(({ kind }) => kind === 'clicks')) await reopenDay(db, calendar, day);

  const lastBlock = Math.max(before.lastBlock, await getLastEventId(db));
  if (lastBlock > before.lastBlock) await reopenBlocked(db, before.lastBlock, lastBlock);

  const book = await loadTerms(db);
  if (before.round === 0 || book.version !== before.termsVersion || changes.some(({ kind }) => kind === 'catalogue'))
    await reopenMoved(db, book);

  const progress = { round: before.round + 1, lastBlock, termsVersion: book.version };
  await saveProgress(db, progress);
  return { ...before, ...progress, logEnd: await getLogEnd(db) };
}

function reopen(db: Session, condition: Sql): Promise<number> {
  return db.run(sql`UPDATE conversions SET searched_in = 0 WHERE ${condition} AND searched_in > 0`);
}

async function reopenIds(db: Session, rows: { id: number }[]): Promise<void> {
  for (const ids of chunksOf(rows.map(({ id }) => id))) await reopen(db, among('id', ids));
}

async function reopenDay(db: Session, calendar: Calendar, day: number): Promise<void> {
  const [start, end] = [calendar.startOf(day), calendar.startOf(day + 1)];
  await reopen(db, sql`day = ${day}`);
  // A click that has become billable may be better than the one that a conversion has.
  await reopen(db, sql`converted_at >= ${start} AND converted_at - window_days * ${raw(`${DAY_MS}`)} < ${end}`);
}

/** A block only makes clicks worse, so it matters only to the conversions that have one of the user's. */
async function reopenBlocked(db: Session, after: number, last: number): Promise<void> {
  const blocked = await db.rows<{ user: string }>(
    sql`SELECT DISTINCT user_id AS user FROM block_history WHERE id > ${after} AND id <= ${last} AND credits`,
  );
  const found = await lookUp<{ id: number }>(
    db,
    { user_id: 'key' },
    blocked.map(({ user }) => [user]),
    (keys) => sql`SELECT c.id FROM ${keys} conversions c ON c.click_user = j.user_id WHERE c.billable`,
  );
  await reopenIds(db, found);
}

/** Most changes of terms or of the catalogue move no ad, so it keeps a checksum of each advertiser's ads to tell. */
async function reopenMoved(db: Session, book: TermsBook): Promise<void> {
  const stored = await db.models.attribution.findUniqueOrThrow({ where: { id: 1 }, select: { advertisers: true } });
  const [before, now] = [new Map(JSON.parse(stored.advertisers) as [string, string][]), await checksumsOf(db, book)];
  const moved = [...new Set([...before.keys(), ...now.keys()])].filter((name) => before.get(name) !== now.get(name));
  if (moved.length === 0) return;
  await saveProgress(db, { advertisers: JSON.stringify([...now]) });
  for (const names of chunksOf(moved)) await reopen(db, sql`click_id IS NULL AND advertiser IN (${join(names)})`);
  // Two conversions with one order id may now be the same advertiser's, or no longer be.
  const sharing = await db.rows<{ id: number }>(sql`
    SELECT MIN(id) AS id FROM conversions GROUP BY order_key HAVING MIN(match_key) <> MAX(match_key)`);
  await reopenIds(db, sharing);
}

async function checksumsOf(db: Session, book: TermsBook): Promise<Map<string, string>> {
  const ads = await db.rows<{ id: number; listed: string | null }>(sql`
    SELECT id, advertiser AS listed FROM ads
    WHERE advertiser IS NOT NULL OR id IN (SELECT ad_id FROM ad_terms UNION SELECT ad_id FROM ad_moves) ORDER BY id`);
  const stretches = ads.flatMap(({ id, listed }) => {
    const starts = [-Infinity, ...book.changeDays('advertiser', [id]).sort((a, b) => a - b)];
    return starts.map((day, index) => ({
      name: book.advertiserOf(id, day, listed),
      text: `${id} ${day} ${starts[index + 1]}`,
    }));
  });
  const checksums = new Map<string, string>();
  for (const [name, own] of groupItems(stretches, (stretch) => stretch.name)) {
    const hash = createHash('sha256').update(own.map(({ text }) => text).join());
    if (name !== null) checksums.set(name, hash.digest('base64url').slice(0, 16));
  }
  return checksums;
}
