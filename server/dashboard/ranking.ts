// Names only the rows that are shown, because there may be hundreds of thousands.
import { compareIds } from '@/lib/click';
import type { DimensionName } from '@/lib/dimensions';
import type { Counts, Subject } from '@/lib/views/rows';
import { forEachInTurns, mapInTurns } from '@/server/columns/sliceable';
import { findFirstAds } from '@/server/store/dashboard/subjects';
import type { Report } from './report';

/** More ads than this in a tie are put in order by the database. */
const MAX_NAMED_TIES = 500;

type Compare<Row> = (a: Row, b: Row) => number;

export const byCounted: Compare<Pick<Counts, 'counted'>> = (a, b) => b.counted - a.counted;

/** Each row with its subject, which comes first. */
export async function named<By extends DimensionName, Row extends Record<By, number>>(
  report: Report,
  by: By,
  rows: Row[],
): Promise<{ subject: Subject; row: Row }[]> {
  const values = rows.map((row) => row[by]);
  const subjects = await report.name(by, values);
  return mapInTurns(rows, (row) => ({ subject: subjects.get(row[by])!, row }));
}

/** The first `count` rows in the order of `compare`, and then of their keys. */
export async function leading<By extends DimensionName, Row extends Record<By, number>>(
  report: Report,
  by: By,
  rows: Row[],
  count: number,
  compare: Compare<Row>,
  compareKeys: Compare<string> = compareIds,
): Promise<{ subject: Subject; row: Row }[]> {
  let candidates = rows;
  if (rows.length > count) {
    // Sorting a few rows at a time finds the last one that is shown without sorting them all.
    let first: Row[] = [];
    await forEachInTurns(rows, (row) => {
      if (first.length >= count && compare(row, first[count - 1]!) >= 0) return;
      first.push(row);
      if (first.length % count === 0) first = first.sort(compare).slice(0, count);
    });
    const last = first.sort(compare)[count - 1]!;
    const ahead = rows.filter((row) => compare(row, last) < 0);
    let tied = rows.filter((row) => compare(row, last) === 0);
    if (by === 'ad' && compareKeys === compareIds && tied.length > MAX_NAMED_TIES) {
      const ids = tied.map((row) => row[by]);
      const first = await report.runner.read((db) => findFirstAds(db, ids, count - ahead.length));
      tied = tied.filter((row) => first.has(row[by]));
    }
    candidates = ahead.concat(tied);
  }
  return (await named(report, by, candidates))
    .sort((a, b) => compare(a.row, b.row) || compareKeys(a.subject.key, b.subject.key))
    .slice(0, count);
}
