// Spend as reports give it: only to callers who see money, and only in a store that has some.
import { BILLIONTHS, divide, formatAmount, MILLIONTHS } from '@/lib/money';
import type { SpendFigures } from '@/lib/measures';
import type { Line, SpendData } from '@/lib/views/dashboard';
import { isClickLogBusy } from '@/server/errors';
import type { Grouping } from '@/server/query/query';
import { addSpent, NOTHING_SPENT, type SpendAnswer, type Spent, sumSpend } from '@/server/query/spend';
import type { Preset, Report } from './report';

export type SpendPreset<G extends Grouping> = Omit<Preset<never, G>, 'measures'>;

export const UNKNOWN_SPEND: SpendFigures = { spend: null, costPerClick: null };

export function spendFigures({ spend, priced, unpriced, conversions, revenue }: Spent, currency: string): SpendFigures {
  const perClick = spend === null || priced === 0 ? null : divide(spend, BigInt(priced) * 1000n);
  return {
    spend: spend === null ? null : formatAmount(spend, BILLIONTHS, currency),
    costPerClick: perClick === null ? null : formatAmount(perClick, MILLIONTHS, currency),
    ...(unpriced > 0 && { unpriced }),
    ...(spend !== null &&
      conversions > 0 && {
        costPerConversion: formatAmount(divide(spend, BigInt(conversions) * 1000n), MILLIONTHS, currency),
        returnOnSpend: spend > 0n ? Number(revenue * 1000n) / Number(spend) : null,
      }),
  };
}

export function spendOf<G extends Grouping = never>(report: Report, preset: SpendPreset<G>): Promise<SpendAnswer<G>> {
  return sumSpend(report.runner, report.query({ ...preset, measures: [] }));
}

/** Null in place of amounts that may be wrong. A report that the sums can give does not fail because the log is busy. */
export async function spendIfKnown<G extends Grouping = never>(
  report: Report,
  preset: SpendPreset<G>,
): Promise<SpendAnswer<G>['rows'] | null> {
  try {
    const { rows, incompleteDays } = await spendOf(report, preset);
    for (const day of incompleteDays) report.lacking.clickLog.add(day);
    return incompleteDays.length > 0 ? null : rows;
  } catch (error) {
    if (isClickLogBusy(error)) return null;
    throw error;
  }
}

/** A line that has a price somewhere spends 0 at its quiet times. A point with a day that is not known has no spend. */
export function withSpend(report: Report, line: Line, answer: SpendAnswer<never>, currency: string): Line {
  const { rows, incompleteDays } = answer;
  const total = rows.reduce(addSpent, NOTHING_SPENT);
  const spent = line.points.map((): Spent | undefined => undefined);
  let index = 0;
  for (const row of rows) {
    while (index + 1 < spent.length && line.points[index + 1]!.time <= row.time) index++;
    spent[index] = addSpent(spent[index] ?? NOTHING_SPENT, row);
  }
  for (const day of incompleteDays) report.lacking.clickLog.add(day);
  const unknown = incompleteDays.map((day) => [day, day + 1].map((each) => report.calendar.startOf(each)));
  const quiet = { ...NOTHING_SPENT, spend: total.spend === null ? null : 0n };
  const points = line.points.map((point, at) => {
    const end = line.points[at + 1]?.time ?? Infinity;
    const isUnknown = unknown.some(([from, to]) => point.time < to! && end > from!);
    return { ...point, ...(isUnknown ? UNKNOWN_SPEND : spendFigures(spent[at] ?? quiet, currency)) };
  });
  return { ...line, ...(unknown.length > 0 ? UNKNOWN_SPEND : spendFigures(total, currency)), points };
}

/** The view `spend`. */
export async function loadSpend(report: Report): Promise<SpendData> {
  const currency = await report.currency();
  if (currency === null) return { currency, totals: null };
  const rows = await spendIfKnown(report, {});
  return { currency, totals: rows && spendFigures(rows.reduce(addSpent, NOTHING_SPENT), currency) };
}
