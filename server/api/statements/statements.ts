import { z } from 'zod';
import type { QueryScope } from '@/lib/access';
import { compareText } from '@/lib/click';
import { monthOf } from '@/lib/days';
import {
  checklistSchema,
  closingSchema,
  lineDaySchema,
  type Statement,
  statementSchema,
} from '@/lib/schemas/statements';
import { type BillingData, formatMonth, parseMonth, subtotalsOf } from '@/lib/statements';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';
import { authorOf, note } from '@/server/api/fields';
import { loadChecklist } from '@/server/closing/checklist';
import { closeMonth } from '@/server/closing/closing';
import { Ledger } from '@/server/billing/ledger';
import { noStatement, Statements } from '@/server/billing/statements';
import { DAY_COLUMNS, linesTable } from '@/server/billing/tables';
import { optionalText } from '@/server/dashboard/params';
import { decodeCursor, DEFAULT_LIMIT, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable, pagesOf } from '@/server/export/table-response';
import type { Feature } from '@/server/feature';
import { endpoint } from '@/server/http/endpoint';
import { view } from '@/server/live/view';
import type { Runtime } from '@/server/runtime';
import type { Session } from '@/server/store/session';
import { closingOf } from '@/server/store/statements/closings';

const PAGE_ROWS = 50;
const PAUSE_MS = 2000;
/** Kafka's progress and the end of a month change the checklist without a commit. */
const REFRESH_MS = 30_000;

const NOT_A_MONTH = 'must be a month such as 2024-03';
const month = z
  .string({ error: NOT_A_MONTH })
  .refine((text) => parseMonth(text) !== null, NOT_A_MONTH)
  .describe('yyyy-MM');
const optionalMonth = month.optional().describe('yyyy-MM. This month by default.');
const advertiser = z
  .string()
  .trim()
  .min(1)
  .max(MAX_LABEL_LENGTH * 2);

export function statementsFeature(runtime: Runtime): Feature {
  const { store, settings } = runtime;
  const { calendar } = store;
  const statements = new Statements();
  const guard = { access: 'money', forAdvertisers: true } as const;
  const resolve = (given?: string): number => (given ? parseMonth(given)! : monthOf(calendar.dayOf(Date.now())).from);

  const openLedger = (db: Session, scope: QueryScope): Promise<Ledger> => Ledger.open(db, calendar, scope.advertiser);
  /** To an advertiser, any other has no statements. */
  const isHidden = (scope: QueryScope, named: string): boolean => named !== (scope.advertiser ?? named);

  async function listOf(db: Session, scope: QueryScope, at: number, named?: string): Promise<Statement[]> {
    if (named === undefined) return statements.list(await openLedger(db, scope), at);
    return isHidden(scope, named) ? [] : statements.list(await Ledger.open(db, calendar, named), at);
  }

  function readOne<T>(scope: QueryScope, named: string, at: number, read: (ledger: Ledger) => Promise<T>): Promise<T> {
    if (isHidden(scope, named)) throw noStatement(named, at);
    return store.read(async (db) => read(await Ledger.open(db, calendar, named)));
  }

  async function loadBilling(ledger: Ledger, at: number, search: string, wanted: number): Promise<BillingData> {
    const all = await statements.list(ledger, at);
    const { currency } = store;
    const found = all.filter((each) => each.advertiser.toLowerCase().includes(search.toLowerCase()));
    const pages = Math.max(1, Math.ceil(found.length / PAGE_ROWS));
    const page = Math.min(wanted, pages);
    const hasChecklist = ledger.advertiser === null && !ledger.isClosed(at);
    return {
      month: formatMonth(at),
      closedAt: closingOf(ledger.closings, at)?.closedAt ?? null,
      currency,
      totals: subtotalsOf(
        all.flatMap(({ lines }) => lines),
        currency,
      ),
      statements: all.length,
      rows: found.slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS).map(({ advertiser, number, clicks, lines }) => ({
        ...{ advertiser, number, billable: clicks.billable },
        ...subtotalsOf(lines, currency),
      })),
      ...{ rowCount: found.length, page, pages },
      checklist: hasChecklist ? await loadChecklist(ledger, settings, at) : null,
    };
  }

  const endpoints = [
    endpoint({
      method: 'GET',
      path: '/api/v1/statements',
      ...guard,
      summary: "A month's statements, by advertiser. A download has a row for each line.",
      query: z.object({ ...tableParams, month: optionalMonth, advertiser: advertiser.optional() }),
      returns: pageSchema(statementSchema),
      async handle({ query, scope }): Promise<Response | { rows: Statement[]; next: string | null }> {
        const at = resolve(query.month);
        const all = await store.read((db) => listOf(db, scope, at, query.advertiser));
        if (query.format !== 'json') return (await answerTable(query, linesTable(at, all))) as Response;
        const after = decodeCursor(query.cursor, z.string());
        const later = all.filter((each) => after === undefined || compareText(each.advertiser, after) > 0);
        return pageOf(later, query.limit ?? DEFAULT_LIMIT, (each) => each.advertiser);
      },
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/statements/:month/:advertiser',
      ...guard,
      summary: 'One statement',
      params: z.object({ month, advertiser }),
      returns: statementSchema,
      async handle({ params, scope }) {
        const at = resolve(params.month);
        return readOne(scope, params.advertiser, at, (ledger) => statements.get(ledger, at));
      },
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/statements/days',
      ...guard,
      summary: "The days of a statement's line",
      query: z.object({ ...tableParams, month, advertiser, line: z.string().max(1000).describe('The line\'s "id".') }),
      returns: pageSchema(lineDaySchema),
      async handle({ query, scope }) {
        const at = resolve(query.month);
        const days = await readOne(scope, query.advertiser, at, (ledger) =>
          statements.listDays(ledger, at, query.line),
        );
        return answerTable(query, { name: 'statement-days', columns: DAY_COLUMNS, page: pagesOf(days) });
      },
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/statements/checklist',
      access: 'money',
      summary: 'What stops a month from being closed, and what needs a look first',
      query: z.object({ month: optionalMonth }),
      returns: checklistSchema,
      handle: ({ query, scope }) =>
        store.read(async (db) => loadChecklist(await openLedger(db, scope), settings, resolve(query.month))),
    }),
    endpoint({
      method: 'POST',
      path: '/api/v1/statements/close',
      access: 'closing',
      summary: 'Close a month and all before it, for all advertisers. It cannot be undone.',
      body: z.strictObject({ month, note }),
      returns: closingSchema,
      handle: ({ body, caller }) => closeMonth(runtime, resolve(body.month), authorOf(caller, body)),
    }),
  ];

  const views = [
    view({
      name: 'statements',
      ...guard,
      params: z.strictObject({ month: optionalMonth, search: optionalText, page: z.int().min(1).default(1) }),
      load: async (db, params, scope) =>
        loadBilling(await openLedger(db, scope), resolve(params.month), params.search ?? '', params.page),
      pauseMs: PAUSE_MS,
      refreshMs: REFRESH_MS,
    }),
    view({
      name: 'statement',
      ...guard,
      params: z.strictObject({ month, advertiser }),
      load: async (db, params, scope) => {
        const [statement] = await listOf(db, scope, resolve(params.month), params.advertiser);
        return { statement: statement ?? null };
      },
      pauseMs: PAUSE_MS,
    }),
  ];
  return { endpoints, views };
}
