// Closes a month and all before it. Everything is worked out from one snapshot and stored in one transaction, so a kill
// leaves nothing behind, and whatever is committed after the snapshot becomes an adjustment.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { monthOf } from '@/lib/days';
import type { ClosingResult, Statement } from '@/lib/schemas/statements';
import { formatMonth } from '@/lib/statements';
import { attributeAll, notePagesChanged } from '@/server/conversions/attribution';
import { AppError, Refusal } from '@/server/errors';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import type { Runtime } from '@/server/runtime';
import type { Author } from '@/server/store/accounts/accounts';
import { recordAudit } from '@/server/store/audit/record-audit';
import { lockControl } from '@/server/store/control';
import type { SeenPartition } from '@/server/store/kafka/snapshots';
import { getKafkaStatus } from '@/server/store/kafka/status';
import type { Session } from '@/server/store/session';
import {
  addClosing,
  type ClosedMonth,
  type Closing,
  closingOf,
  getLastCorrection,
  listClosings,
  saveClosedMonths,
} from '@/server/store/statements/closings';
import { addBases, addStatements, type BasisRow, listBases } from '@/server/store/statements/statements';
import type { Store } from '@/server/store/store';
import { loadTerms } from '@/server/store/terms/terms';
import { verify } from '@/server/verify/verify';
import { type Adjustments, findAdjustments } from '@/server/billing/adjustments';
import { StoredBases } from '@/server/billing/basis';
import { listRefusals } from './checklist';
import { basisIn, Ledger } from '@/server/billing/ledger';
import { openStatements } from '@/server/billing/statements';

const ATTEMPTS = 5;

/** All that one closing stores. */
interface Draft {
  closing: Closing;
  termsVersion: string;
  statements: Statement[];
  months: ClosedMonth[];
  bases: Map<number, BasisRow[]>;
}

/** Another closing or a change of terms was committed after the draft's snapshot. */
class Overtaken extends Error {}

/** A month that is already closed is left as it is. */
export async function closeMonth(runtime: Runtime, month: number, author: Author): Promise<ClosingResult> {
  const { store } = runtime;
  const earlier = closingOf(await store.read(listClosings), month);
  if (earlier) return alreadyClosed(month, earlier);
  const partitions = await askKafka(runtime);
  const [refusal] = await store.read((db) => listRefusals(db, store.calendar, month, partitions));
  if (refusal) throw refusal;
  await requireVerified(store, month);
  return issueStatements(runtime, month, author, partitions);
}

/** Closing, once `verify` has agreed. */
export async function issueStatements(
  runtime: Runtime,
  month: number,
  author: Author,
  partitions?: SeenPartition[],
): Promise<ClosingResult> {
  const { store } = runtime;
  await attributeAll(runtime);
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    // A month with entries in the tail has no digest, and would be worked out again for every reader.
    await new FoldRunner(store).fold();
    const draft = await store.read(async (db) => {
      const ledger = await Ledger.open(db, store.calendar);
      if (ledger.isClosed(month)) return closingOf(ledger.closings, month)!;
      const [refusal] = await listRefusals(db, store.calendar, month, partitions);
      if (refusal) throw refusal;
      return draftClosing(ledger, month);
    });
    if (!('closing' in draft)) return alreadyClosed(month, draft);
    try {
      await store.write((db) => saveDraft(db, draft, author));
    } catch (error) {
      if (error instanceof Overtaken) continue;
      throw error;
    }
    store.events.emit('commit');
    const { closedAt } = draft.closing;
    return { month: formatMonth(month), closedAt, alreadyClosed: false, issued: draft.statements.length };
  }
  const sentence = {
    en: `${formatMonth(month)} was not closed, because the terms kept changing meanwhile; try again when they are done.`,
    zh: `结账期间价格或预算一直在变动，${formatMonth(month)} 未能结账。请在修改完成后重试。`,
  };
  throw new Refusal('terms_changing', sentence, 409);
}

function alreadyClosed(month: number, { closedAt }: Closing): ClosingResult {
  return { month: formatMonth(month), closedAt, alreadyClosed: true, issued: 0 };
}

/** A command may run while no server does, and then the store's own record of Kafka is old. */
async function askKafka({ settings, store }: Runtime): Promise<SeenPartition[] | undefined> {
  if (settings.KAFKA_BROKERS.length === 0) return undefined;
  try {
    return await (await import('@/server/sources/kafka/with-client')).listPartitions(settings);
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    if ((await store.read(getKafkaStatus)).partitions.length > 0) return undefined;
    const sentence = {
      en: `A month cannot be closed while it is not known whether Kafka is behind its end. ${error.message}`,
      zh: `无法确定 Kafka 是否已读到月末，不能结账。${error.message}`,
    };
    throw new Refusal('kafka_behind', sentence, 409, { cause: error });
  }
}

/** Checks the days of every month that the closing will read, and all the closed statements. */
async function requireVerified(store: Store, month: number): Promise<void> {
  const from = await store.read(async (db) => {
    const ledger = await Ledger.open(db, store.calendar);
    for (const each of [...ledger.listChangedMonths(), ...ledger.listMonthsToClose(month)])
      if (await ledger.mayHaveMoney(each)) return each;
    return month;
  });
  const { agrees, differences, damaged } = await verify(
    store,
    { from, to: monthOf(month).to },
    { allStatements: true },
  );
  if (agrees) return;
  const places = [...new Set([...differences.map(({ table }) => table), ...damaged.map(() => 'click_log')])].join(', ');
  const sentence = {
    en: `${formatMonth(month)} cannot be closed, because verify finds differences in ${places}; run "adpulse verify" to see them.`,
    zh: `校验发现 ${places} 存在差异，${formatMonth(month)} 不能结账。请运行“adpulse verify”查看。`,
  };
  throw new Refusal('verify_differs', sentence, 409);
}

async function draftClosing(ledger: Ledger, month: number): Promise<Draft> {
  const { db, wording, lastAd } = ledger;
  const id = ledger.closings.length + 1;
  const closing = { id, month, closedAt: Date.now(), lastCorrection: await getLastCorrection(db) };
  const draft: Draft = { closing, termsVersion: ledger.book.version, statements: [], months: [], bases: new Map() };

  /** Notes what the month is billed on from now. */
  async function settle(each: number, stored: StoredBases): Promise<void> {
    const bases = await ledger.basesOf(each);
    ledger.release(each);
    if (!ledger.months.includes(each)) return;
    const { firstClosing = id, firstPricedClosing: since = null } = ledger.closedMonths.get(each) ?? {};
    const isPriced = [...bases.values()].some(({ days }) => days.some(({ spend }) => spend !== null));
    const firstPricedClosing = since ?? (isPriced ? id : null);
    draft.months.push({ month: each, firstClosing, firstPricedClosing, lastAd, digest: ledger.digestOf(each, lastAd) });
    if (firstPricedClosing === null) return;
    const rows: BasisRow[][] = [];
    for (const advertiser of new Set([...bases.keys(), ...stored.advertisers])) {
      rows.push(stored.changesTo(basisIn(bases, advertiser)));
      await nextTurn();
    }
    draft.bases.set(each, rows.flat());
  }

  const adjustments: Adjustments[] = [];
  for (const closed of ledger.listChangedMonths()) {
    const stored = new StoredBases(closed, await listBases(db, closed));
    adjustments.push(await findAdjustments(ledger, closed, stored));
    await settle(closed, stored);
  }
  for (const open of ledger.listMonthsToClose(month)) {
    const taken = open === ledger.firstOpenMonth ? adjustments : [];
    draft.statements = draft.statements.concat(await openStatements(open, await ledger.basesOf(open), taken, wording));
    await settle(open, new StoredBases(open));
  }
  return draft;
}

async function saveDraft(db: Session, draft: Draft, { actor, note }: Author): Promise<void> {
  const { closing, statements } = draft;
  const startedAt = performance.now();
  if (!(await addClosing(db, closing))) throw new Overtaken();
  await addStatements(db, closing.id, statements);
  for (const [month, rows] of draft.bases) await addBases(db, closing.id, month, rows);
  await saveClosedMonths(db, draft.months);
  // The lock comes last, so that counting goes on while the rows are written. A rename holds it too, and changes the
  // version of the terms, so no statement is issued to a name that has just been given up.
  await lockControl(db);
  if ((await loadTerms(db)).version !== draft.termsVersion) throw new Overtaken();
  const details = { statements: statements.length };
  await recordAudit(db, [{ actor, note, action: 'month_close', subject: formatMonth(closing.month), details }]);
  await notePagesChanged(db, startedAt);
}
