// What an instance reads to serve tracking links, and its count of what it had to drop.
import { randomBytes } from 'node:crypto';
import { type LabelField, labelField } from '@/lib/fields';
import type { LinkDrops } from '@/lib/schemas/pipeline';
import { ensureSecret } from '@/server/store/accounts/secrets';
import { raw, type Session, type Sql, sql } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

const DROPS = defineTable({
  name: 'link_drops',
  columns: { run: 'key', clicks: 'int', impressions: 'int', last_at: 'int' },
  set: ['clicks', 'impressions', 'last_at'],
});

/** Changes whenever the catalogue does, since every such change is audited. It costs three look-ups in an index. */
export async function getCatalogueVersion(db: Session): Promise<string> {
  const latest = (action: string): Sql => sql`(SELECT MAX(id) FROM audit_log WHERE action = ${action})`;
  const [row] = await db.rows(
    sql`SELECT ${latest('ad_change')} AS changed, ${latest('ad_remove')} AS removed, ${latest('ads_import')} AS imported`,
  );
  return Object.values(row!).join();
}

export function listLandingUrls(db: Session): Promise<{ adId: string; landingUrl: string }[]> {
  return db.rows(sql`SELECT code AS adId, landing_url AS landingUrl FROM ads WHERE landing_url IS NOT NULL`);
}

export function listLabelsAfter(db: Session, field: LabelField, id: number): Promise<{ id: number; name: string }[]> {
  return db.rows(sql`SELECT id, name FROM ${raw(labelField(field).table)} WHERE id > ${id} ORDER BY id`);
}

/** All instances sign visitors' cookies with this key. */
export function ensureCookieKey(db: Session): Promise<string> {
  return ensureSecret(db, 'link_cookie_key', randomBytes(32).toString('hex'));
}

/** The figures are the run's totals, so saving them twice counts nothing twice. */
export function saveDrops(db: Session, run: string, { clicks, impressions, lastAt }: LinkDrops): Promise<void> {
  return upsertRows(db, DROPS, [{ run, clicks, impressions, last_at: lastAt }]);
}

export async function sumDrops(db: Session): Promise<LinkDrops> {
  const [row] = await db.rows<{ clicks: number | null; impressions: number | null; lastAt: number | null }>(
    sql`SELECT SUM(clicks) AS clicks, SUM(impressions) AS impressions, MAX(last_at) AS lastAt FROM link_drops`,
  );
  return { clicks: Number(row!.clicks), impressions: Number(row!.impressions), lastAt: row!.lastAt };
}
