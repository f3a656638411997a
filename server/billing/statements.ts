// A statement is one advertiser's month. A closed one is read as it was stored, and an open one is worked out now.
import { LRUCache } from 'lru-cache';
import { compareText } from '@/lib/click';
import type { LineDay, Statement, StatementLine } from '@/lib/schemas/statements';
import { addAmounts, formatMonth, parseMonth } from '@/lib/statements';
import { Refusal } from '@/server/errors';
import { closingOf } from '@/server/store/statements/closings';
import { findStatements, listBases } from '@/server/store/statements/statements';
import { type Adjustments, findAdjustments, forEachBasis, listDaysOfAdjustment } from './adjustments';
import { StoredBases } from './basis';
import { type Bases, basisIn, type Ledger } from './ledger';
import { billOf, listDaysOfLine, noClicks, sumClicks, type Wording } from './lines';

/** The statements of one store. */
export class Statements {
  /** A closed month that has changed is worked out once, and not for every reader. */
  private readonly waiting = new LRUCache<string, Adjustments>({ max: 500 });

  /** In the order of the advertisers' names. */
  async list(ledger: Ledger, month: number): Promise<Statement[]> {
    if (ledger.isClosed(month)) return byName(await findStatements(ledger.db, month, ledger.advertiser));
    const adjustments = month === ledger.firstOpenMonth ? await this.listWaiting(ledger) : [];
    return openStatements(month, await ledger.basesOf(month), adjustments, ledger.wording);
  }

  /** The ledger is of one advertiser. */
  async get(ledger: Ledger, month: number): Promise<Statement> {
    const [statement] = await this.list(ledger, month);
    if (statement) return statement;
    throw noStatement(ledger.advertiser!, month);
  }

  /** The days of a line of that statement. Those of a closed one are as they were when it was closed. */
  async listDays(ledger: Ledger, month: number, lineId: string): Promise<LineDay[]> {
    const { advertiser, lines } = await this.get(ledger, month);
    const line = lines.find(({ id }) => id === lineId);
    if (!line) {
      const sentence = {
        en: `The statement has no line ${JSON.stringify(lineId)}; give the "id" of one of its lines.`,
        zh: `账单中没有 ${JSON.stringify(lineId)} 这一行，请使用某一行的“id”。`,
      };
      throw new Refusal('line_not_found', sentence, 404);
    }
    const closing = closingOf(ledger.closings, month);
    if (line.kind === 'adjustment') return listDaysOfAdjustment(ledger, parseMonth(line.month)!, advertiser, closing);
    if (!closing) return listDaysOfLine(basisIn(await ledger.basesOf(month), advertiser), lineId, ledger.wording);
    const rows = await listBases(ledger.db, month, { advertisers: [advertiser], ads: [] });
    const issued = rows.filter(({ closingId }) => closingId === closing.id);
    return listDaysOfLine(new StoredBases(month, issued).of(advertiser), lineId, ledger.wording);
  }

  private async listWaiting(ledger: Ledger): Promise<Adjustments[]> {
    const waiting: Adjustments[] = [];
    for (const month of ledger.listChangedMonths()) {
      const digest = ledger.digestOf(month, Infinity);
      const key = JSON.stringify([month, digest, ledger.closings.at(-1), ledger.advertiser]);
      const adjustments = this.waiting.get(key) ?? (await findAdjustments(ledger, month));
      if (digest !== null) this.waiting.set(key, adjustments);
      ledger.release(month);
      waiting.push(adjustments);
    }
    return waiting;
  }
}

export function noStatement(advertiser: string, month: number): Refusal {
  const [name, when] = [JSON.stringify(advertiser), formatMonth(month)];
  const sentence = { en: `There is no statement of ${name} for ${when}.`, zh: `没有 ${name} 在 ${when} 的对账单。` };
  return new Refusal('statement_not_found', sentence, 404);
}

const byName = (statements: Statement[]): Statement[] =>
  statements.sort((a, b) => compareText(a.advertiser, b.advertiser));

/** An advertiser with no line has no statement. `adjustments` come oldest month first. */
export async function openStatements(
  month: number,
  bases: Bases,
  adjustments: Adjustments[],
  wording: Wording,
): Promise<Statement[]> {
  const { currency } = wording;
  const parts = new Map<string, { clicks: Statement['clicks']; lines: StatementLine[] }>();
  await forEachBasis(bases, (advertiser, basis) =>
    parts.set(advertiser, { clicks: sumClicks(basis), lines: billOf(basis, wording).lines }),
  );
  for (const [advertiser, adjustment] of adjustments.flatMap((ofMonth) => [...ofMonth])) {
    if (!parts.has(advertiser)) parts.set(advertiser, { clicks: { ...noClicks(), unpriced: 0 }, lines: [] });
    parts.get(advertiser)!.lines.push(adjustment);
  }
  const charged = [...parts].filter(([, { lines }]) => lines.length > 0);
  const statements = charged.map(([advertiser, { clicks, lines }]): Statement => {
    const amounts = lines.map(({ amount }) => amount);
    return {
      ...{ month: formatMonth(month), advertiser, issuedTo: advertiser, state: 'open', number: null, closedAt: null },
      ...{ currency, clicks, lines, total: addAmounts(amounts, currency) },
    };
  });
  return byName(statements);
}
