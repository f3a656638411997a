// The single clicks that a request asks for. The list, its downloads and the summary all read them from here.
import { formatDay, minuteOf } from '@/lib/days';
import { ANY_RULE, isMaskedUser, lastInstantOf } from '@/lib/click-log';
import type { LabelField } from '@/lib/fields';
import type { Days, Filter } from '@/lib/views/filter';
import type { LogQuery, Readers } from '@/server/click-log/log-query';
import type { SqlValues } from '@/server/click-log/protocol';
import { daysOf, type Report, Reports } from '@/server/dashboard/report';
import type { TableOptions } from '@/server/dashboard/stored-tables';
import { AppError } from '@/server/errors';
import { daysOfRange, timesOf } from '@/server/query/from-log';
import { inDays, inMinutes, type TimeRange } from '@/server/query/query';
import { listOwedBelow } from '@/server/store/blacklist/history';
import { COUNTED } from '@/server/store/click-log/entries';
import type { Span } from '@/server/store/sums/request';
import { JOIN_MASK_KEYS, loadMaskKeys, MASK_KEY_COLUMNS, MASKED_USER, NETWORK } from './mask';

export interface ClickFilter extends Filter {
  start?: string;
  end?: string;
  userId?: string;
  ip?: string;
  network?: string;
  clickId?: string;
  verdict?: string;
  owed?: boolean;
  without?: LabelField;
  masked?: boolean;
  /** Whether each click must say if it is owed. */
  withOwed?: boolean;
}

export interface ChosenClicks {
  report: Report;
  days: Days;
  /** Epoch milliseconds, inclusive. */
  times: Span;
  /** The days on which clicks may be missing. */
  incompleteDays: string[];
  /** The days on which the log cannot say which clicks are owed. Empty unless that was asked. */
  unknownOwedDays: number[];
  /** Runs a query over the table `chosen`. It has the log's columns, and `owed` if that was asked. */
  ask<Row>(query: string, values?: SqlValues): Promise<Row[]>;
  /** The snapshot, and the query of `chosen` in it. That takes parameters if a filter names a user, address or verdict. */
  log: LogQuery;
  select: string;
}

interface Select {
  sql: string;
  values: SqlValues;
}

export function timesOfFilter(
  { store: { calendar } }: Readers,
  filter: ClickFilter,
): { range: TimeRange; times: Span } {
  const { start, end } = filter;
  if (start === undefined && end === undefined) {
    const range = inDays(daysOf(filter, calendar.dayOf(Date.now())));
    return { range, times: timesOf(calendar, range) };
  }
  if (start === undefined || end === undefined || (filter.range ?? filter.from ?? filter.to))
    throw new AppError('bad_request', 'Give both "start" and "end", and then no "range", "from" or "to".');
  const [from, to] = [Date.parse(start), lastInstantOf(end)];
  if (from > to) throw new AppError('bad_request', `"start" (${start}) is after "end" (${end}); swap them.`);
  return { range: inMinutes({ from: minuteOf(from), to: minuteOf(to) }), times: { from, to } };
}

/** They are one committed moment of the log, which stays open until the signal aborts. */
export async function chooseClicks(
  readers: Readers,
  filter: ClickFilter,
  { scope, ...options }: TableOptions,
): Promise<ChosenClicks> {
  const { range, times } = timesOfFilter(readers, filter);
  const days = daysOfRange(readers.store.calendar, range);
  return new Reports(readers, { scope, filter, now: Date.now() }, options, true).run(async (report) => {
    const query = report.query({ measures: ['counted'], range, within: filter.without && { [filter.without]: [0] } });
    const log = await report.runner.openLog(query);
    let clicks = matching(log, times, filter);
    const maskedUser = filter.userId !== undefined && isMaskedUser(filter.userId) ? filter.userId : undefined;
    if (filter.masked || maskedUser) await createMaskKeys(readers, log, clicks, days);
    if (maskedUser) clicks = await ofMaskedUser(log, clicks, maskedUser);

    const gapsOf = async (measure: 'counted' | 'owed'): Promise<number[]> =>
      (await report.runner.check({ ...query, measures: [measure] }, 'log')).incompleteDays;
    const needsOwed = filter.withOwed || filter.owed !== undefined;
    const unknownOwedDays = needsOwed ? await gapsOf('owed') : [];
    if (needsOwed) clicks = await withOwed(report, log, clicks, days, filter.owed);
    const ask: ChosenClicks['ask'] = (sql, values) =>
      log.rows(`WITH chosen AS (${clicks.sql}) ${sql}`, { ...clicks.values, ...values });
    const lacking = new Set([...(await gapsOf('counted')), ...(filter.owed === undefined ? [] : unknownOwedDays)]);
    const incompleteDays = [...lacking].sort((a, b) => a - b).map(formatDay);
    return { report, days, times, incompleteDays, unknownOwedDays, ask, log, select: clicks.sql };
  });
}

function matching(log: LogQuery, times: Span, { userId, ip, network, clickId, verdict }: ClickFilter): Select {
  const given: [condition: string, value: string | undefined][] = [
    ['userId =', userId !== undefined && isMaskedUser(userId) ? undefined : userId],
    ['ip =', ip],
    [`${NETWORK} =`, network],
    ['clickId =', clickId],
    verdict === ANY_RULE ? ['verdict <>', COUNTED] : ['verdict =', verdict],
  ];
  const clicks: Select = { sql: `SELECT * ${log.clicks} AND time BETWEEN ${times.from} AND ${times.to}`, values: {} };
  for (const [index, [condition, value]] of given.entries()) {
    if (value === undefined) continue;
    clicks.sql += ` AND ${condition} $value${index}`;
    clicks.values[`value${index}`] = value;
  }
  return clicks;
}

async function createMaskKeys({ store }: Readers, log: LogQuery, clicks: Select, days: Days): Promise<void> {
  const found = await log.rows<{ ad: number }>(`SELECT DISTINCT ad FROM (${clicks.sql})`, clicks.values);
  const ads = found.map(({ ad }) => ad);
  await createTable(log, 'mask_keys', MASK_KEY_COLUMNS, await loadMaskKeys(store, ads, days));
}

/** Hashing is slow, so the user is found once, and not for each page. */
async function ofMaskedUser(log: LogQuery, { sql, values }: Select, masked: string): Promise<Select> {
  const [found] = await log.rows<{ userId: string; maskKey: string }>(
    `SELECT userId, maskKey::VARCHAR AS maskKey FROM (SELECT DISTINCT userId, maskKey FROM (${sql}) ${JOIN_MASK_KEYS})
      WHERE ${MASKED_USER} = $masked`,
    { ...values, masked },
  );
  if (!found) return { sql: `${sql} AND FALSE`, values };
  return {
    sql: `SELECT * FROM (${sql} AND userId = $userId) SEMI ${JOIN_MASK_KEYS} AND maskKey = $maskKey::UUID`,
    values: { ...values, ...found },
  };
}

/** Adds the column `owed`, and with `wanted` keeps only the clicks that have that value. */
async function withOwed(report: Report, log: LogQuery, clicks: Select, days: Days, wanted?: boolean): Promise<Select> {
  const owedBelow = await report.runner.read((db) => listOwedBelow(db, days));
  const credits = [...owedBelow].map(([userId, below]) => ({ userId, below }));
  await createTable(log, 'credits', { userId: 'VARCHAR', below: 'BIGINT' }, credits);
  const conditions = [`verdict = '${COUNTED}'`, 'entry < coalesce(below, 0)'];
  // A block reaches back only over the days whose counters are kept.
  for (const { day } of (await report.storedDays(days)).filter(({ countersPruned }) => countersPruned)) {
    const { from, to } = timesOf(report.calendar, inDays({ from: day, to: day }));
    conditions.push(`time NOT BETWEEN ${from} AND ${to}`);
  }
  const all = `SELECT *, ${conditions.join(' AND ')} AS owed FROM (${clicks.sql}) LEFT JOIN credits USING (userId)`;
  return { ...clicks, sql: wanted === undefined ? all : `SELECT * FROM (${all}) WHERE owed = ${wanted}` };
}

/** The table ends with the snapshot. */
export async function createTable(
  log: LogQuery,
  name: string,
  types: Record<string, string>,
  rows: object[],
): Promise<void> {
  const select = `SELECT unnest(from_json($rows, '${JSON.stringify([types])}'), recursive := true)`;
  await log.rows(`CREATE OR REPLACE TEMP TABLE ${name} AS ${select}`, { rows: JSON.stringify(rows) });
}
