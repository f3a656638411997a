// The single clicks that a request asks for. The list, its downloads and the summary all read them from here.
import { formatDay, minuteOf } from '@/lib/days';
import { ANY_RULE, isMaskedUser, lastInstantOf } from '@/lib/click-log';
import type { LabelField } from '@/lib/fields';
import type { Days, Filter } from '@/lib/views/filter';
import type { Readers } from '@/server/click-log/log-query';
import type { SqlValues } from '@/server/click-log/protocol';
import { daysOf, type Report, Reports } from '@/server/dashboard/report';
import type { TableOptions } from '@/server/dashboard/stored-tables';
import { AppError } from '@/server/errors';
import { daysOfRange, timesOf } from '@/server/query/from-log';
import { inDays, inMinutes, type TimeRange } from '@/server/query/query';
import { listOwedBelow } from '@/server/store/blacklist/history';
import { COUNTED } from '@/server/store/click-log/entries';
import type { Span } from '@/server/store/sums/request';
import { JOIN_MASK_KEYS, loadMaskKeys, MASKED_USER, NETWORK } from './mask';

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
  ask<Row>(query: string): Promise<Row[]>;
  /** Starts the time limit again. */
  renew(): void;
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
    const values: SqlValues = {};
    let clicks = `SELECT * FROM (SELECT * ${log.clicks}) WHERE time BETWEEN ${times.from} AND ${times.to}`;
    const ask = <Row>(sql: string): Promise<Row[]> => log.rows(`WITH chosen AS (${clicks}) ${sql}`, values);

    for (const [name, column] of [
      ['ip', 'ip'],
      ['network', NETWORK],
      ['clickId', 'clickId'],
    ] as const) {
      if (filter[name] === undefined) continue;
      values[name] = filter[name];
      clicks += ` AND ${column} = $${name}`;
    }
    if (filter.verdict !== undefined) {
      values.verdict = filter.verdict === ANY_RULE ? COUNTED : filter.verdict;
      clicks += ` AND verdict ${filter.verdict === ANY_RULE ? '<>' : '='} $verdict`;
    }

    const { userId } = filter;
    const isByMaskedUser = userId !== undefined && isMaskedUser(userId);
    if (userId !== undefined && !isByMaskedUser) {
      values.userId = userId;
      clicks += ' AND userId = $userId';
    }
    if (filter.masked || isByMaskedUser) {
      const ads = await ask<{ ad: number }>('SELECT DISTINCT ad FROM chosen');
      const keys = await loadMaskKeys(
        readers.store,
        ads.map(({ ad }) => ad),
        days,
      );
      await log.rows(
        tableOf('mask_keys', { maskedAd: 'INTEGER', since: 'BIGINT', until: 'BIGINT', maskKey: 'VARCHAR' }),
        { rows: JSON.stringify(keys) },
      );
    }
    if (isByMaskedUser) {
      // Hashing is slow, so the user is found once, and not for each page.
      const [found] = await log.rows<{ userId: string; maskKey: string }>(
        `SELECT * FROM (SELECT DISTINCT userId, maskKey FROM (${clicks}) ${JOIN_MASK_KEYS}) WHERE ${MASKED_USER} = $wanted`,
        { ...values, wanted: userId },
      );
      Object.assign(values, found ?? { userId: '', maskKey: '' });
      clicks = `SELECT * FROM (${clicks} AND userId = $userId) SEMI ${JOIN_MASK_KEYS} AND maskKey = $maskKey`;
    }

    const gapsOf = async (measure: 'counted' | 'owed'): Promise<number[]> =>
      (await report.runner.check({ ...query, measures: [measure] }, 'log')).incompleteDays;
    const needsOwed = filter.withOwed || filter.owed !== undefined;
    const unknownOwedDays = needsOwed ? await gapsOf('owed') : [];
    if (needsOwed) {
      const credits = await report.runner.read((db) => listOwedBelow(db, days));
      const rows = JSON.stringify([...credits].map(([userId, owedBelow]) => ({ userId, owedBelow })));
      await log.rows(tableOf('credits', { userId: 'VARCHAR', owedBelow: 'BIGINT' }), { rows });
      const owed = `verdict = '${COUNTED}' AND entry < coalesce(owedBelow, 0) ${await withCounters(report, days)}`;
      clicks = `SELECT *, ${owed} AS owed FROM (${clicks}) LEFT JOIN credits USING (userId)`;
      if (filter.owed !== undefined) clicks = `SELECT * FROM (${clicks}) WHERE owed = ${filter.owed}`;
    }
    const lacking = new Set([...(await gapsOf('counted')), ...(filter.owed === undefined ? [] : unknownOwedDays)]);
    const incompleteDays = [...lacking].sort((a, b) => a - b).map(formatDay);
    return { report, days, times, incompleteDays, unknownOwedDays, ask, renew: log.renew };
  });
}

/** A block reaches back only over the days whose counters are kept. */
async function withCounters(report: Report, days: Days): Promise<string> {
  const pruned = (await report.storedDays(days)).filter(({ countersPruned }) => countersPruned);
  const spans = pruned.map(({ day }) => timesOf(report.calendar, inDays({ from: day, to: day })));
  return spans.map(({ from, to }) => `AND time NOT BETWEEN ${from} AND ${to}`).join(' ');
}

/** The statement that makes a table of the JSON in `$rows`. The table ends with the snapshot. */
function tableOf(name: string, columns: Record<string, string>): string {
  return `CREATE OR REPLACE TEMP TABLE ${name} AS SELECT unnest(from_json($rows, '${JSON.stringify([columns])}'), recursive := true)`;
}
