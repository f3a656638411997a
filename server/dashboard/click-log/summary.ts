// The figures above a list of single clicks: how many, when, on which ads, by whom and from where.
import { BLACKLIST_ACTIONS } from '@/lib/audit';
import type { Calendar } from '@/lib/calendar';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';
import type { ClickSummary } from '@/lib/schemas/click-log';
import type { Counts } from '@/lib/views/rows';
import { COUNTS } from '@/server/click-log/log-query';
import { listAudit } from '@/server/store/audit/list-audit';
import { COUNTED } from '@/server/store/click-log/entries';
import type { Session } from '@/server/store/session';
import type { ChosenClicks, ClickFilter } from './chosen-clicks';
import { JOIN_MASK_KEYS, MASKED_USER, NETWORK } from './mask';

const MAX_POINTS = 200;
const STEPS_MS = [10_000, MINUTE_MS, 10 * MINUTE_MS, HOUR_MS, 6 * HOUR_MS, DAY_MS];
const GAP_SECONDS = [1, 10, 60, 600, 3600];
const MAX_ROWS = 50;
const MAX_HISTORY = 20;

/** A tie goes to the first to arrive. The order of ids would tell of masked users, and that of keys of others' ads. */
const BUSIEST = `ORDER BY count(*) DESC, min(entry) LIMIT ${MAX_ROWS}`;

type Ask = ChosenClicks['ask'];

/** The clicks must have been chosen `withOwed`. */
export async function summarizeClicks(clicks: ChosenClicks, filter: ClickFilter): Promise<ClickSummary> {
  const { ask, report } = clicks;
  const verdicts = await ask<{ verdict: string; clicks: number; owed: number; first: number; last: number }>(`
    SELECT verdict, count(*) AS clicks, count_if(owed) AS owed, min(time) AS first, max(time) AS last
    FROM chosen GROUP BY 1 ORDER BY 2 DESC, 1`);
  const [distinct] = await ask<{ users: number }>('SELECT count(DISTINCT userId) AS users FROM chosen');
  const ads = await ask<Counts & { ad: number }>(`SELECT ad, ${COUNTS} FROM chosen GROUP BY 1 ${BUSIEST}`);
  const topUsers = await ask<Counts & { userId: string }>(
    filter.masked
      ? `SELECT ${MASKED_USER} AS userId, counted, filtered FROM (
          SELECT userId, maskKey, ${COUNTS}, min(entry) AS first FROM chosen ${JOIN_MASK_KEYS} GROUP BY 1, 2 ${BUSIEST}
        ) ORDER BY counted + filtered DESC, first`
      : `SELECT userId, ${COUNTS} FROM chosen GROUP BY 1 ${BUSIEST}`,
  );
  const topNetworks = await networksOf(ask);
  const [first, last] = [Math.min(...verdicts.map((row) => row.first)), Math.max(...verdicts.map((row) => row.last))];
  const timeline = verdicts.length === 0 ? [] : await timelineOf(clicks, report.calendar, first, last);

  // Gaps and blocks say something only about one user or one address.
  const isOfOne = (filter.userId ?? filter.ip) !== undefined;
  const gaps = isOfOne ? await gapsOf(ask) : { gaps: [], medianGapMs: null };
  const users = new Set([filter.userId ?? [], topUsers.map(({ userId }) => userId)].flat());
  const history = isOfOne && !filter.masked ? await report.runner.read((db) => listBlocks(db, users)) : [];

  const subjects = await report.runner.name(
    'ad',
    ads.map(({ ad }) => ad),
  );
  // An ad that has moved was this advertiser's on these days, whoever has it now.
  const advertiser = report.query({ measures: [] }).scope.advertiser ?? filter.advertiser;
  const { clicks: counted = 0, owed = 0 } = verdicts.find(({ verdict }) => verdict === COUNTED) ?? {};
  const isOwedKnown = clicks.unknownOwedDays.length === 0;
  return {
    masked: filter.masked ?? false,
    counted,
    filtered: verdicts.reduce((sum, row) => sum + row.clicks, 0) - counted,
    owed: isOwedKnown ? owed : null,
    billable: isOwedKnown ? counted - owed : null,
    users: distinct!.users,
    byVerdict: Object.fromEntries(verdicts.map((row) => [row.verdict, row.clicks])),
    timeline,
    ...gaps,
    ads: ads.map(({ ad, ...counts }) => ({ ...subjects.get(ad)!.ad!, ...(advertiser && { advertiser }), ...counts })),
    topUsers,
    topNetworks,
    history,
    incompleteDays: clicks.incompleteDays,
  };
}

async function networksOf(ask: Ask): Promise<ClickSummary['topNetworks']> {
  const top = await ask<Counts & { network: string }>(
    `SELECT ${NETWORK} AS network, ${COUNTS} FROM chosen WHERE ip IS NOT NULL GROUP BY 1 ${BUSIEST}`,
  );
  if (top.length === 0) return [];
  // Counting the users of every network would take an entry for each user.
  const rows = await ask<{ network: string; users: number }>(
    `SELECT ${NETWORK} AS network, count(DISTINCT userId) AS users FROM chosen
      WHERE network IN (SELECT unnest(string_split($networks, ' '))) GROUP BY 1`,
    { networks: top.map(({ network }) => network).join(' ') },
  );
  const users = new Map(rows.map((row) => [row.network, row.users]));
  return top.map((row) => ({ ...row, users: users.get(row.network)! }));
}

async function listBlocks(db: Session, users: Iterable<string>): Promise<ClickSummary['history']> {
  const history = [];
  for (const subject of users)
    history.push(...(await listAudit(db, { subject, actions: BLACKLIST_ACTIONS, limit: MAX_HISTORY })));
  return history.sort((a, b) => b.id - a.id).slice(0, MAX_HISTORY);
}

async function timelineOf(
  { ask, times }: ChosenClicks,
  calendar: Calendar,
  first: number,
  last: number,
): Promise<ClickSummary['timeline']> {
  const step =
    STEPS_MS.find((ms) => (last - first) / ms < MAX_POINTS) ?? Math.ceil((last - first) / MAX_POINTS / DAY_MS) * DAY_MS;
  const midnight = calendar.startOf(calendar.dayOf(first));
  const start = first - ((first - midnight) % step);
  const rows = await ask<Counts & { point: number }>(
    `SELECT (time - ${start}) // ${step} AS point, ${COUNTS} FROM chosen GROUP BY 1`,
  );
  const byPoint = new Map(rows.map(({ point, ...counts }) => [point, counts]));
  return Array.from({ length: Math.floor((last - start) / step) + 1 }, (_, point) => ({
    at: Math.max(start + point * step, times.from),
    until: Math.min(start + (point + 1) * step - 1, times.to),
    ...(byPoint.get(point) ?? { counted: 0, filtered: 0 }),
  }));
}

async function gapsOf(ask: Ask): Promise<Pick<ClickSummary, 'gaps' | 'medianGapMs'>> {
  const bounds = [...GAP_SECONDS, null];
  const groups = bounds.map((under, index) => {
    const below = under === null ? '' : ` AND gap < ${under * 1000}`;
    return `count(*) FILTER (gap >= ${(bounds[index - 1] ?? 0) * 1000}${below}) AS group${index}`;
  });
  const [row] = await ask<Record<string, number>>(`
    SELECT median(gap)::DOUBLE AS middle, ${groups.join(', ')} FROM (SELECT time - lag(time) OVER (ORDER BY time) AS gap FROM chosen)`);
  return {
    gaps: bounds.map((underSeconds, index) => ({ underSeconds, clicks: row![`group${index}`]! })),
    medianGapMs: row!.middle ?? null,
  };
}
