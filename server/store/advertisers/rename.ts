// An advertiser has no row of its own: it is its name, wherever that stands.
import { Refusal } from '@/server/errors';
import { recordAudit } from '@/server/store/audit/record-audit';
import { raw, type Session, sql } from '@/server/store/session';
import { noteTermsChanged } from '@/server/store/terms/terms';

/** Every column that holds an advertiser's name, as `[table, column]`. A rename changes them all. */
export const ADVERTISER_COLUMNS: readonly (readonly [table: string, column: string])[] = [
  ['accounts', 'advertiser'],
  ['api_tokens', 'advertiser'],
  ['ads', 'advertiser'],
  ['ad_terms', 'advertiser'],
  ['ad_moves', 'advertiser'],
  ['advertiser_terms', 'advertiser'],
  ['conversions', 'advertiser'],
  ['report_schedules', 'advertiser'],
  ['statements', 'advertiser'],
  ['statement_bases', 'advertiser'],
];

/** Whether anything in the store has this advertiser's name. */
export async function isAdvertiserKnown(db: Session, name: string): Promise<boolean> {
  for (const [table, column] of ADVERTISER_COLUMNS) {
    const rows = await db.rows(sql`SELECT 1 AS found FROM ${raw(table)} WHERE ${raw(column)} = ${name} LIMIT 1`);
    if (rows.length > 0) return true;
  }
  return false;
}

/** Call within `Store.change`. Two advertisers are never merged, since each has its own run of statements. */
export async function renameAdvertiser(db: Session, from: string, to: string, actor: string): Promise<void> {
  if (!(await isAdvertiserKnown(db, from))) {
    const reason = {
      en: `There is no advertiser "${from}". Somebody may have renamed it.`,
      zh: `广告主“${from}”不存在，可能已被他人重命名。`,
    };
    throw new Refusal('no_such_advertiser', reason, 404);
  }
  if (from === to) return;
  if (await isAdvertiserKnown(db, to)) {
    const reason = {
      en: `The advertiser "${to}" exists already, with ads, terms, statements or a login. Choose another name, or move the ads to it in the catalogue.`,
      zh: `广告主“${to}”已存在（有广告、计费条款、对账单或登录账号）。请换一个名称，或在广告目录中把广告转给它。`,
    };
    throw new Refusal('advertiser_exists', reason, 409);
  }
  for (const [table, column] of ADVERTISER_COLUMNS) {
    await db.run(sql`UPDATE ${raw(table)} SET ${raw(column)} = ${to} WHERE ${raw(column)} = ${from}`);
  }
  await noteTermsChanged(db);
  await recordAudit(db, [{ actor, action: 'advertiser_rename', subject: to, details: { name: { from, to } } }]);
}
