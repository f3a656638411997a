// Recomputes each closed statement from the basis that its closing stored.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { monthOf } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import { BILLIONTHS, formatAmount, parseAmount } from '@/lib/money';
import type { StatementLine } from '@/lib/schemas/statements';
import { formatMonth, subtotalsOf } from '@/lib/statements';
import type { Days } from '@/lib/views/filter';
import { findDifferences } from '@/server/billing/adjustments';
import { StoredBases } from '@/server/billing/basis';
import { Ledger } from '@/server/billing/ledger';
import { billOf, sumClicks } from '@/server/billing/lines';
import { closingOf, listClosings } from '@/server/store/statements/closings';
import {
  countStatements,
  findStatements,
  listBases,
  listBilledLines,
  listBilledMonths,
} from '@/server/store/statements/statements';
import type { Store } from '@/server/store/store';
import type { Difference, Findings } from './findings';

const LISTED_DIFFERENCES = 20;
const MISSING = 'missing';

type Compare = (
  advertiser: string,
  column: string,
  stored: Difference['stored'],
  expected: Difference['stored'],
  line?: string,
) => void;

/** Checks the months that overlap the days, each as of one committed moment. */
export async function verifyStatements(store: Store, { from, to }: Days, findings: Findings): Promise<void> {
  if ((await store.read(listClosings)).length === 0) return;
  for (const { advertiser, count, highest } of await store.read(countStatements)) {
    if (count === highest) continue;
    findings.differences.push({
      table: 'statements',
      key: { advertiser },
      column: 'number',
      stored: highest,
      expected: count,
    });
  }
  for (const month of await store.read(listBilledMonths)) {
    if (month > to || monthOf(month).to < from) continue;
    const differences: Difference[] = [];
    const compare: Compare = (advertiser, column, stored, expected, line) => {
      const key = { month: formatMonth(month), advertiser, ...(line && { line }) };
      if (stored !== expected)
        differences.push({ table: line ? 'statement_lines' : 'statements', key, column, stored, expected });
    };
    findings.statements += await store.read(async (db) => {
      const ledger = await Ledger.open(db, store.calendar);
      // The tail cannot be read while one of its rows is damaged.
      if (findings.damaged.length === 0) await verifyUnchanged(ledger, month, compare);
      return verifyMonth(ledger, month, compare);
    });
    findings.differences.push(...differences.slice(0, LISTED_DIFFERENCES));
    if (differences.length > LISTED_DIFFERENCES)
      findings.moreDifferences.push({ date: formatMonth(month), table: 'statements' });
  }
}

/** A month that is taken to be unchanged gets no adjustment, so it must still come to what was billed for it. */
async function verifyUnchanged(ledger: Ledger, month: number, compare: Compare): Promise<void> {
  if (!ledger.isUnchanged(month)) return;
  const billed = await ledger.sumBilled(month);
  const text = (amount: bigint): string => formatAmount(amount, BILLIONTHS, ledger.wording.currency);
  for (const [advertiser, difference] of await findDifferences(await ledger.basesOf(month), billed, ledger.wording)) {
    const amount = billed.get(advertiser) ?? 0n;
    compare(advertiser, 'billed', text(amount), text(amount + difference));
  }
}

/** Checks the month's own statements, and the adjustments for it on later ones. Resolves to how many it has. */
async function verifyMonth({ db, closings, wording }: Ledger, month: number, compare: Compare): Promise<number> {
  const statements = new Map((await findStatements(db, month, null)).map((each) => [each.advertiser, each]));
  for (const { advertiser, lines, total, currency } of statements.values())
    compare(advertiser, 'total', total, subtotalsOf(lines, currency).total);

  const rowsOf = groupItems(await listBases(db, month), ({ closingId }) => closingId);
  const billedBy = groupItems(await listBilledLines(db, month, null), ({ closingId }) => closingId);
  const text = (amount: bigint): string => formatAmount(amount, BILLIONTHS, wording.currency);
  const stored = new StoredBases(month);
  const totals = new Map<string, bigint>();
  for (const closing of closings) {
    const rows = rowsOf.get(closing.id) ?? [];
    const billed = groupItems(billedBy.get(closing.id) ?? [], ({ advertiser }) => advertiser);
    stored.add(rows);
    for (const advertiser of new Set([...rows.map((row) => row.advertiser), ...billed.keys()])) {
      if (advertiser === null) continue;
      await nextTurn();
      const basis = stored.of(advertiser);
      const { lines, total } = billOf(basis, wording);
      if (closing === closingOf(closings, month)) {
        const statement = statements.get(advertiser);
        compareLines(advertiser, statement?.lines ?? [], lines, compare);
        if (statement && !isDeepStrictEqual(statement.clicks, sumClicks(basis)))
          compare(advertiser, 'clicks', JSON.stringify(statement.clicks), JSON.stringify(sumClicks(basis)));
      } else {
        const adjusted = (billed.get(advertiser) ?? []).reduce(
          (sum, line) => sum + parseAmount(line.amount, BILLIONTHS),
          0n,
        );
        compare(advertiser, 'amount', text(adjusted), text(total - (totals.get(advertiser) ?? 0n)), 'adjustment');
      }
      totals.set(advertiser, total);
    }
  }
  return statements.size;
}

function compareLines(
  advertiser: string,
  issued: StatementLine[],
  recomputed: StatementLine[],
  compare: Compare,
): void {
  const [stored, expected] = [issued, recomputed].map(
    (lines) => new Map(lines.filter(({ kind }) => kind !== 'adjustment').map((line) => [line.id, line])),
  );
  for (const id of new Set([...stored!.keys(), ...expected!.keys()])) {
    const [was, is] = [stored!.get(id), expected!.get(id)] as (Record<string, string | number | null> | undefined)[];
    // An ad keeps the name that it was issued with.
    for (const field of was && is ? Object.keys(is).filter((name) => name !== 'adName') : ['amount'])
      compare(advertiser, field, was?.[field] ?? MISSING, is?.[field] ?? MISSING, id);
  }
}
