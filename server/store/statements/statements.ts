// Closed statements and their bases. Nothing here changes a row that has been stored.
import { monthOf } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import type { Statement, StatementLine } from '@/lib/schemas/statements';
import { formatMonth, parseMonth } from '@/lib/statements';
import type { AdChange } from '@/server/store/corrections/changes';
import { among, join, raw, type Session, type Sql, sql } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

const STATEMENTS = defineTable({
  name: 'statements',
  columns: {
    ...{ id: 'int', closing_id: 'int', month: 'int', advertiser: 'key', number: 'int' },
    ...{ issued_to: 'key', currency: 'key', clicks: 'text', total: 'key' },
  } as const,
});
const LINES = defineTable({
  name: 'statement_lines',
  columns: { statement_id: 'int', line_no: 'int', month: 'int', amount: 'key', details: 'text' },
});
const BASES = defineTable({
  name: 'statement_bases',
  columns: { month: 'int', closing_id: 'int', row_no: 'int', advertiser: 'key', ad_id: 'int', days: 'text' },
});

/** One ad's days under one advertiser. */
export interface BasisRow {
  advertiser: string | null;
  ad: number;
  days: string;
}

export interface BilledLine {
  advertiser: string;
  closingId: number;
  amount: string;
}

const isOf = (advertiser: string | null): Sql => (advertiser === null ? sql`TRUE` : sql`advertiser = ${advertiser}`);

/** Of one advertiser, or with null of all. */
export async function findStatements(db: Session, month: number, advertiser: string | null): Promise<Statement[]> {
  const wanted = sql`s.month = ${month} AND ${isOf(advertiser)}`;
  const heads = await db.rows<
    Omit<Statement, 'clicks' | 'lines' | 'month' | 'state'> & { id: number; clicks: string }
  >(sql`
    SELECT s.id, advertiser, issued_to AS issuedTo, number, c.closed_at AS closedAt, currency, clicks, total
    FROM statements s JOIN closings c ON c.id = s.closing_id WHERE ${wanted}`);
  const lines = await db.rows<{ id: number; amount: string; details: string }>(sql`
    SELECT s.id, l.amount, l.details FROM statements s JOIN statement_lines l ON l.statement_id = s.id
    WHERE ${wanted} ORDER BY s.id, l.line_no`);
  const linesOf = groupItems(lines, ({ id }) => id);
  return heads.map(({ id, clicks, total, advertiser, issuedTo, ...head }) => ({
    ...{ month: formatMonth(month), advertiser, issuedTo, state: 'closed', ...head },
    clicks: JSON.parse(clicks) as Statement['clicks'],
    lines: (linesOf.get(id) ?? []).map(({ amount, details }) => ({ ...JSON.parse(details), amount }) as StatementLine),
    total,
  }));
}

/** All that has been billed for the month: the lines of its own statements, and later adjustments. */
export function listBilledLines(db: Session, month: number, advertiser: string | null): Promise<BilledLine[]> {
  return db.rows(sql`
    SELECT advertiser, s.closing_id AS closingId, l.amount
    FROM statement_lines l JOIN statements s ON s.id = l.statement_id WHERE l.month = ${month} AND ${isOf(advertiser)}`);
}

/** The months that a closed statement is of, or has a line or a basis for. */
export async function listBilledMonths(db: Session): Promise<number[]> {
  const rows = await db.rows<{ month: number }>(sql`
    SELECT DISTINCT month FROM statements UNION SELECT DISTINCT month FROM statement_lines
    UNION SELECT month FROM closed_months WHERE first_priced_closing IS NOT NULL ORDER BY month`);
  return rows.map(({ month }) => month);
}

/** For each advertiser, how many statements it has and its highest number. */
export function countStatements(db: Session): Promise<{ advertiser: string; count: number; highest: number }[]> {
  return db.rows(sql`SELECT advertiser, COUNT(*) AS count, MAX(number) AS highest FROM statements GROUP BY advertiser`);
}

/** Numbers the statements, which come oldest month first. Call after `addClosing`, which keeps other closings out. */
export async function addStatements(db: Session, closingId: number, statements: Statement[]): Promise<void> {
  const numbers = new Map((await countStatements(db)).map(({ advertiser, highest }) => [advertiser, highest]));
  const firstId = ((await db.models.statement.aggregate({ _max: { id: true } }))._max.id ?? 0) + 1;
  const heads = statements.map(({ month, advertiser, currency, clicks, total }, index) => {
    const number = numbers.set(advertiser, (numbers.get(advertiser) ?? 0) + 1).get(advertiser)!;
    return {
      ...{ id: firstId + index, closing_id: closingId, month: parseMonth(month)!, advertiser, number },
      ...{ issued_to: advertiser, currency, clicks: JSON.stringify(clicks), total },
    };
  });
  const lines = statements.flatMap(({ lines }, index) =>
    lines.map(({ amount, ...details }, lineIndex) => ({
      ...{ statement_id: firstId + index, line_no: lineIndex + 1, amount, details: JSON.stringify(details) },
      month: details.kind === 'adjustment' ? parseMonth(details.month)! : heads[index]!.month,
    })),
  );
  await upsertRows(db, STATEMENTS, heads);
  await upsertRows(db, LINES, lines);
}

export function addBases(db: Session, closingId: number, month: number, rows: BasisRow[]): Promise<void> {
  return upsertRows(
    db,
    BASES,
    rows.map(({ ad, ...row }, index) => ({ ...row, month, closing_id: closingId, row_no: index + 1, ad_id: ad })),
  );
}

/** More than this many are found as quickly by reading the whole month. */
const MAX_LISTED_ADVERTISERS = 200;

/** Oldest first. With `only`, at least the rows of those advertisers, and those of these ads under any advertiser. */
export function listBases(
  db: Session,
  month: number,
  only?: { advertisers: string[]; ads: number[] },
): Promise<(BasisRow & { closingId: number })[]> {
  const isNarrow = only && only.advertisers.length <= MAX_LISTED_ADVERTISERS;
  const ofAds = only?.ads.length ? sql`OR ${among('ad_id', only.ads)}` : raw('');
  return db.rows(sql`
    SELECT closing_id AS closingId, advertiser, ad_id AS ad, days FROM statement_bases
    WHERE month = ${month} AND (${isNarrow ? sql`advertiser IN (${join(only.advertisers)}) ${ofAds}` : sql`TRUE`})
    ORDER BY closing_id, row_no`);
}

/** What the corrections with an id above `after`, and up to `through`, have changed in the month. */
export function sumCorrectionChanges(
  db: Session,
  month: number,
  { after, through }: { after: number; through: number },
): Promise<Required<AdChange>[]> {
  return db.rows(sql`
    SELECT day, ad_id AS ad, SUM(counted) AS counted, SUM(filtered) AS filtered, SUM(owed) AS owed,
      SUM(impressions) AS impressions
    FROM correction_changes
    WHERE correction_id > ${after} AND correction_id <= ${through} AND day BETWEEN ${month} AND ${monthOf(month).to}
    GROUP BY day, ad_id`);
}
