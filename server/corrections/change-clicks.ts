// Gives clicks of the log their new verdicts, or takes them out, together with every sum of them.
import type { Calendar } from '@/lib/calendar';
import { compareText, COSTS_IN_EXACT_SUM, NO_COST } from '@/lib/click';
import { groupItems } from '@/lib/group-items';
import { AppError } from '@/server/errors';
import { spendsAllowanceByName } from '@/server/pipeline/verdicts';
import { adjustUserCounts, deleteEmptyCounts, type UserAdjustment } from '@/server/store/batch/user-counts';
import { copyFacts, COUNTED, emptyFacts, packFacts } from '@/server/store/click-log/entries';
import { deleteLogRows, readLogRows, replaceLogRow, replaceVerdicts } from '@/server/store/click-log/rows';
import { SumAdjustment } from '@/server/store/corrections/adjust-sums';
import { type AdChange, RULE_PREFIX } from '@/server/store/corrections/changes';
import { subtractLogEntries } from '@/server/store/corrections/imports';
import { OpenedRow, packVerdictNames } from '@/server/store/corrections/log-row';
import { noteOutputChange } from '@/server/store/output/changes';
import type { Session } from '@/server/store/session';
import type { Click, Count } from './judge/user';

const countedChange = ({ logged, verdict }: Click): number => Number(verdict === COUNTED) - Number(logged === COUNTED);

/** What the click adds to the sums of its day and ad, apart from what is owed. */
export function adChangeOf(click: Click): AdChange {
  const counted = countedChange(click);
  return { day: click.day, ad: click.ad, counted, filtered: (click.verdict === null ? -1 : 0) - counted };
}

/** By the names of `correction_totals`. */
export function changesByRule(clicks: Click[]): Record<string, number> {
  const amounts = new Map<string | null, number>();
  for (const { logged, verdict } of clicks)
    amounts.set(logged, (amounts.get(logged) ?? 0) - 1).set(verdict, (amounts.get(verdict) ?? 0) + 1);
  const byRule = [...amounts].filter(([verdict]) => verdict !== null && verdict !== COUNTED);
  return Object.fromEntries(byRule.map(([rule, amount]) => [RULE_PREFIX + rule, amount]));
}

/**
 * Call with the click log locked, for folded clicks. It takes its locks in the order that batches do. The caller must
 * then lock the control row and call what it resolves to.
 */
export async function changeClicks(db: Session, calendar: Calendar, clicks: Click[]): Promise<() => Promise<void>> {
  const byUser = adjustmentsByUser(clicks);
  await adjustUserCounts(db, byUser);
  const sums: SumAdjustment[] = [];
  const groups = groupItems(clicks, ({ day, verdict }) => 2 * day + Number(verdict === null));
  for (const [, group] of [...groups].sort(([a], [b]) => a - b)) {
    const size = group.some(({ cost }) => cost !== NO_COST) ? COSTS_IN_EXACT_SUM : group.length;
    for (let start = 0; start < group.length; start += size) {
      sums.push(await changeRows(db, group.slice(start, start + size)));
      await sums.at(-1)!.writeBeforeControl(db, calendar);
    }
  }
  return async () => {
    for (const one of sums) await one.writeUnderControl(db);
    await deleteEmptyCounts(
      db,
      byUser.filter(([, , , , spent]) => spent < 0),
    );
  };
}

function adjustmentsByUser(clicks: Click[]): UserAdjustment[] {
  const rows = new Map<Count, UserAdjustment>();
  const spends = (verdict: string | null): number => Number(verdict !== null && spendsAllowanceByName(verdict));
  for (const click of clicks) {
    const row = rows.get(click.count!) ?? [click.day, click.user, click.ad, 0, 0];
    row[3] += countedChange(click);
    row[4] += spends(click.verdict) - spends(click.logged);
    rows.set(click.count!, row);
  }
  return [...rows.values()]
    .filter(([, , , counted, spent]) => counted !== 0 || spent !== 0)
    .sort((a, b) => a[0] - b[0] || (a[1] === b[1] ? a[2] - b[2] : compareText(a[1], b[1])));
}

/** For clicks of one day that are all taken out, or all stay. Their sums are written at once, which saves rows. */
async function changeRows(db: Session, clicks: Click[]): Promise<SumAdjustment> {
  const isRemoval = clicks[0]!.verdict === null;
  const facts = emptyFacts(clicks.length);
  const ordered: Click[] = [];
  let row: OpenedRow | undefined;
  for (const [rowId, inRow] of groupItems(clicks, ({ rowId }) => rowId)) {
    const [stored] = await readLogRows(db, [rowId]);
    row = stored && new OpenedRow(stored);
    const indexes = findEntries(
      row,
      inRow.sort((a, b) => a.number - b.number),
    );
    copyFacts(row!.facts, facts, ordered.length, indexes);
    for (const click of inRow) ordered.push(click);
    await (isRemoval ? removeEntries(db, row!, indexes) : changeVerdicts(db, row!, indexes, inRow));
  }
  const pack = (name: 'logged' | 'verdict'): Promise<Buffer> => packVerdictNames(ordered.map((click) => click[name]!));
  const before = {
    ...row!.stored,
    entries: clicks.length,
    facts: await packFacts(facts),
    verdicts: await pack('logged'),
  };
  return new SumAdjustment({ before, after: isRemoval ? null : { ...before, verdicts: await pack('verdict') } });
}

/** The clicks' indexes in their row. Both are in the order of their numbers. */
function findEntries(row: OpenedRow | undefined, clicks: Click[]): number[] {
  let index = 0;
  return clicks.map(({ number, logged }) => {
    while (row && row.number(index) < number) index++;
    if (row?.number(index) === number && row.verdict(index) === logged) return index;
    const message = `The click log no longer holds entry ${number} as it was read; run "adpulse verify".`;
    throw new AppError('click_log_damaged', message, 500);
  });
}

async function changeVerdicts(db: Session, row: OpenedRow, indexes: number[], clicks: Click[]): Promise<void> {
  const verdicts = Array.from({ length: row.stored.entries }, (_, index) => row.verdict(index));
  indexes.forEach((index, at) => (verdicts[index] = clicks[at]!.verdict!));
  await replaceVerdicts(db, { ...row.stored, verdicts: await packVerdictNames(verdicts) });
  await noteOutputChange(db, row, indexes);
}

export async function removeEntries(db: Session, row: OpenedRow, indexes: number[]): Promise<void> {
  const removed = new Set(indexes);
  const kept = [...row.facts.offset.keys()].filter((index) => !removed.has(index));
  if (kept.length > 0) await replaceLogRow(db, await row.pick(kept));
  else await deleteLogRows(db, [row.stored.id]);
  await noteOutputChange(db, row, indexes, true);
  await subtractLogEntries(db, row.stored.source, indexes.length);
}
