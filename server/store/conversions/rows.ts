// The table of conversions. Each row has the keys of its click, so reports need no join and outlive the click log.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ConversionState, UnattributedReason } from '@/lib/conversions';
import { LABEL_NAMES } from '@/lib/fields';
import { lookUp, upsert } from '@/server/store/bulk';
import { among, type Cell, type ColumnType, join, raw, type Session, type Sql, sql } from '@/server/store/session';
import { KEY_TABLES } from '@/server/store/sums/read-rows';

const PAGE_ROWS = 10_000;

export const CLICK_KEYS = ['ad', 'province', 'city', ...LABEL_NAMES] as const;
export type ClickKey = (typeof CLICK_KEYS)[number];

/** Regions, ads and labels are the keys of their tables. A missing label is 0. */
export interface FoundClick extends Record<ClickKey, number> {
  /** Its number in the click log. */
  number: number;
  time: number;
  day: number;
  user: string;
  billable: boolean;
  /** How many clicks of its day had been pruned when it was found. If there are more now, it may be one of them. */
  prunedBefore: number;
}

export interface StoredConversion {
  /** Ids rise in the order of arrival. */
  id: number;
  /** Such as `http`, or one import of one file. */
  source: string;
  receivedAt: number;
  time: number;
  orderId: string | null;
  /** When this and `user` are both null they were erased, and the conversion stays with the click that it has. */
  clickId: string | null;
  user: string | null;
  ad: string | null;
  advertiser: string | null;
  /** In millionths. */
  value: number | null;
  windowDays: number;
  /** A hash that conversions share if they may be the same order. It outlasts an erasure. */
  orderKey: string;
  /** A hash of what it says about its click. With the same `orderKey`, the same value proves the same order. */
  matchKey: string;
  /** A hash of the click id or the user by which its click is looked for. */
  lookupHash: number;
  withdrawn: boolean;
  /** The round of attribution that last chose its click, or 0 while it waits for one. */
  searchedIn: number;
  state: ConversionState;
  reason: UnattributedReason | null;
  /** The click that it is credited to, or else the one that explains why it is not. */
  click: FoundClick | null;
}

type Fields<Shape> = Record<keyof Shape, [column: string, type: ColumnType]>;

const OWN: Fields<Omit<StoredConversion, 'click'>> = {
  id: ['id', 'int'],
  source: ['source', 'key'],
  receivedAt: ['received_at', 'int'],
  time: ['converted_at', 'int'],
  orderId: ['order_id', 'key'],
  clickId: ['click_id', 'key'],
  user: ['user_id', 'key'],
  ad: ['ad_code', 'key'],
  advertiser: ['advertiser', 'key'],
  value: ['amount', 'int'],
  windowDays: ['window_days', 'int'],
  orderKey: ['order_key', 'key'],
  matchKey: ['match_key', 'key'],
  lookupHash: ['lookup_hash', 'int'],
  withdrawn: ['withdrawn', 'int'],
  searchedIn: ['searched_in', 'int'],
  state: ['state', 'key'],
  reason: ['reason', 'key'],
};
const CLICK = {
  number: ['click_number', 'int'],
  time: ['clicked_at', 'int'],
  day: ['day', 'int'],
  user: ['click_user', 'key'],
  billable: ['billable', 'int'],
  prunedBefore: ['pruned_before', 'int'],
  ...Object.fromEntries(CLICK_KEYS.map((key) => [key, [`${key}_id`, 'int']])),
} as Fields<FoundClick>;

const OWN_NAMES = Object.keys(OWN) as (keyof typeof OWN)[];
const CLICK_NAMES = Object.keys(CLICK) as (keyof FoundClick)[];
const COLUMNS = Object.fromEntries([...Object.values(OWN), ...Object.values(CLICK)]);
const COLUMN_NAMES = Object.keys(COLUMNS);
/** A rename changes the advertiser without the lock of attribution, so a row that was read earlier must not put it back. */
const REPLACED = COLUMN_NAMES.filter((column) => column !== 'id' && column !== 'advertiser');
const TABLE = { name: 'conversions', columns: COLUMNS, set: REPLACED };
/** The driver takes several times longer over thirty cells than over one that holds them all. */
const SELECTED = raw(`CONCAT(JSON_ARRAY(${COLUMN_NAMES.map((column) => `c.${column}`).join(', ')})) AS cells`);

function fromCells({ cells: json }: { cells: string }): StoredConversion {
  const cells = JSON.parse(json) as Cell[];
  const conversion: Record<string, unknown> = {};
  OWN_NAMES.forEach((name, index) => (conversion[name] = cells[index]));
  conversion.withdrawn = Boolean(conversion.withdrawn);
  conversion.click = null;
  if (cells[OWN_NAMES.length] !== null) {
    const click: Record<string, unknown> = {};
    CLICK_NAMES.forEach((name, index) => (click[name] = cells[OWN_NAMES.length + index]));
    click.billable = Boolean(click.billable);
    conversion.click = click;
  }
  return conversion as unknown as StoredConversion;
}

export function toCells(conversion: StoredConversion): Cell[] {
  const { click } = conversion;
  const values = [...OWN_NAMES.map((name) => conversion[name]), ...CLICK_NAMES.map((name) => click?.[name] ?? null)];
  return values.map((value) => (typeof value === 'boolean' ? Number(value) : value));
}

/** It costs one look at an index, so any page may ask. */
export async function hasConversions(db: Session): Promise<boolean> {
  return (await db.rows(sql`SELECT id FROM conversions LIMIT 1`)).length > 0;
}

/** The condition is on `c`, and may end with an order and a limit. */
export async function findConversions(db: Session, condition: Sql): Promise<StoredConversion[]> {
  return (await db.rows<{ cells: string }>(sql`SELECT ${SELECTED} FROM conversions c WHERE ${condition}`)).map(
    fromCells,
  );
}

/** Those that have one of the values, oldest first. */
export async function findConversionsBy<Field extends 'orderKey' | 'lookupHash'>(
  db: Session,
  field: Field,
  values: Iterable<StoredConversion[Field]>,
): Promise<StoredConversion[]> {
  const [column, type] = OWN[field];
  const rows = await lookUp<{ cells: string }>(
    db,
    { wanted: type },
    [...new Set(values)].map((value) => [value]),
    (keys) => sql`SELECT ${SELECTED} FROM ${keys} conversions c ON c.${raw(column)} = j.wanted`,
  );
  return rows.map(fromCells).sort((a, b) => a.id - b.id);
}

/** Those that wait for a search and whose ids are between the two, oldest first. */
export function listWaiting(
  db: Session,
  { after, before }: { after: number; before: number },
  limit: number,
): Promise<StoredConversion[]> {
  return findConversions(
    db,
    sql`c.searched_in = 0 AND c.id > ${after} AND c.id < ${before} ORDER BY c.id LIMIT ${limit}`,
  );
}

export interface ConversionFilter {
  state?: ConversionState;
  reason?: UnattributedReason;
  orderKey?: string;
  beforeId?: number;
}

/** The last to arrive come first. Duplicates are left out unless they are asked for. */
export function listConversions(db: Session, filter: ConversionFilter, limit: number): Promise<StoredConversion[]> {
  const { state, reason, orderKey, beforeId } = filter;
  const conditions = [state ? sql`c.state = ${state}` : sql`c.state <> 'duplicate'`];
  if (reason) conditions.push(sql`c.reason = ${reason}`);
  if (orderKey) conditions.push(sql`c.order_key = ${orderKey}`);
  if (beforeId !== undefined) conditions.push(sql`c.id < ${beforeId}`);
  return findConversions(db, sql`${join(conditions, ' AND ')} ORDER BY c.id DESC LIMIT ${limit}`);
}

/** The latest that one import stored. */
export function listOfSource(db: Session, source: string, limit: number): Promise<StoredConversion[]> {
  return findConversions(db, sql`c.source = ${source} ORDER BY c.id DESC LIMIT ${limit}`);
}

/** Those that name the user, have one of the user's clicks, or have one of the hashes. It reads the whole table. */
export function findConversionsOfUser(db: Session, user: string, hashes: number[]): Promise<StoredConversion[]> {
  return findConversions(db, sql`c.user_id = ${user} OR c.click_user = ${user} OR ${among('c.lookup_hash', hashes)}`);
}

export type Searched = Pick<StoredConversion, 'time' | 'windowDays'> & {
  hash: number;
  hasClickId: number;
  clickedAt: number | null;
};

/** A few fields of those that were searched for after that round. */
export async function* eachSearched(db: Session, afterRound: number): AsyncGenerator<Searched> {
  for (let [round, id] = [afterRound, Number.MAX_SAFE_INTEGER]; ;) {
    const page = await db.rows<Searched & { round: number; id: number }>(sql`
      SELECT searched_in AS round, id, lookup_hash AS hash, click_id IS NOT NULL AS hasClickId, converted_at AS time,
        clicked_at AS clickedAt, window_days AS windowDays
      FROM conversions WHERE searched_in >= ${round} AND (searched_in > ${round} OR id > ${id})
      ORDER BY searched_in, id LIMIT ${PAGE_ROWS}`);
    yield* page;
    if (page.length < PAGE_ROWS) return;
    ({ round, id } = page.at(-1)!);
    await nextTurn();
  }
}

/** Gives the name of any key that these clicks have: an ad's id, or a region's or a label's name. */
export async function nameClicks(
  db: Session,
  clicks: FoundClick[],
): Promise<(key: ClickKey, value: number) => string | null> {
  const names = new Map<string, string>();
  for (const key of CLICK_KEYS) {
    const ids = [...new Set(clicks.map((click) => click[key]))].filter(Boolean);
    if (ids.length === 0) continue;
    const rows = await db.rows<{ id: number; name: string }>(sql`
      SELECT id, ${raw(key === 'ad' ? 'code' : 'name')} AS name FROM ${raw(KEY_TABLES[`${key}_id`]!)} WHERE ${among('id', ids)}`);
    for (const { id, name } of rows) names.set(`${key} ${id}`, name);
  }
  return (key, value) => names.get(`${key} ${value}`) ?? null;
}

/** Call after `lockAttribution`. It leaves the sums to the caller. */
export function saveConversions(db: Session, conversions: StoredConversion[]): Promise<void> {
  return upsert(db, TABLE, conversions.map(toCells));
}

export async function deleteConversions(db: Session, conversions: StoredConversion[]): Promise<void> {
  await db.run(sql`DELETE FROM conversions WHERE id IN (${raw(conversions.map(({ id }) => id).join(',') || 'NULL')})`);
}
