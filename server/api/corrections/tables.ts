// The lists of corrections, of what they changed, and of the imports and rule changes that can be undone.
import { z } from 'zod';
import { ALL_DAYS, parseDay } from '@/lib/days';
import { correctionColumnTitles } from '@/lib/messages/correction-columns';
import {
  type ChangeRow,
  changeRowSchema,
  type Correction,
  correctionSchema,
  type PastImport,
  pastImportSchema,
  type RuleChangeRow,
  ruleChangeRowSchema,
} from '@/lib/schemas/corrections';
import { optionalText } from '@/server/dashboard/params';
import { swappedDays } from '@/server/errors';
import { namedColumns } from '@/server/export/columns';
import { dayParams, decodeCursor, type Page, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable, type TableRoute } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { type View, view } from '@/server/live/view';
import { wholeNumber } from '@/server/settings/fields';
import { listImports } from '@/server/store/corrections/imports';
import { listChanges, listCorrections } from '@/server/store/corrections/reports';
import { describeRuleChanges } from '@/server/store/corrections/rule-changes';
import { undoableSince } from '@/server/corrections/check';
import type { Runtime } from '@/server/runtime';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';

const PAGE_ROWS = 50;
/** A correction that is being planned makes progress without a commit that pages hear of. */
const PROGRESS_REFRESH_MS = 2000;

export const changeParams = {
  from: dayParams.from.describe('The first day of the clicks, yyyy-MM-dd. All days by default.'),
  to: dayParams.to.describe('The last day.'),
  correctionId: wholeNumber(1, 2 ** 31 - 1).optional(),
  adId: optionalText,
  advertiser: optionalText,
};

async function readCorrections(db: Session, cursor: string | undefined, limit: number): Promise<Page<Correction>> {
  return pageOf(await listCorrections(db, decodeCursor(cursor, z.int()), limit + 1), limit, ({ id }) => id);
}

async function readImports(db: Session, cursor: string | undefined, limit: number): Promise<Page<PastImport>> {
  const rows = await listImports(db, decodeCursor(cursor, z.tuple([z.int(), z.string()])), limit + 1);
  return pageOf(rows, limit, ({ importedAt, id }) => [Date.parse(importedAt), id]);
}

async function readRuleChanges(
  db: Session,
  { settings }: Runtime,
  cursor: string | undefined,
  limit: number,
): Promise<Page<RuleChangeRow>> {
  const page = { beforeId: decodeCursor(cursor, z.int()), limit: limit + 1 };
  return pageOf(await describeRuleChanges(db, page, undoableSince(settings)), limit, ({ auditId }) => auditId);
}

export function correctionsTable(store: Store): TableRoute<Correction> {
  return {
    name: 'corrections',
    columns: namedColumns<Correction>(correctionColumnTitles.corrections, {
      selection: ({ selection }) => JSON.stringify(selection),
    }),
    page: (cursor, limit) => store.read((db) => readCorrections(db, cursor, limit)),
  };
}

export function changesTable(store: Store, given: z.output<z.ZodObject<typeof changeParams>>): TableRoute<ChangeRow> {
  const days = { from: parseDay(given.from ?? '') ?? ALL_DAYS.from, to: parseDay(given.to ?? '') ?? ALL_DAYS.to };
  if (days.from > days.to) throw swappedDays(given);
  return {
    name: 'correction-changes',
    columns: namedColumns<ChangeRow>(correctionColumnTitles.changes),
    async page(cursor, limit) {
      const after = decodeCursor(cursor, z.tuple([z.int(), z.int(), z.int()]));
      const found = await store.read((db) => listChanges(db, { ...given, days }, after, limit + 1));
      const { rows, next } = pageOf(found, limit, ({ key }) => key);
      return { rows: rows.map(({ row }) => row), next };
    },
  };
}

function importsTable(store: Store): TableRoute<PastImport> {
  const figures = ['received', 'counted', 'filtered', 'rejected', 'impressions', 'skipped'] as const;
  return {
    name: 'past-imports',
    columns: namedColumns<PastImport>(
      correctionColumnTitles.imports,
      Object.fromEntries(figures.map((name) => [name, ({ summary }: PastImport) => summary?.[name]])),
    ),
    page: (cursor, limit) => store.read((db) => readImports(db, cursor, limit)),
  };
}

const paged = { access: 'desk', params: z.strictObject({ cursor: tableParams.cursor }), pauseMs: 500 } as const;

export const correctionViews = (runtime: Runtime): View[] => [
  view({
    ...paged,
    name: 'corrections',
    refreshMs: PROGRESS_REFRESH_MS,
    load: (db, { cursor }) => readCorrections(db, cursor, PAGE_ROWS),
  }),
  view({ ...paged, name: 'ruleChanges', load: (db, { cursor }) => readRuleChanges(db, runtime, cursor, PAGE_ROWS) }),
  view({ ...paged, name: 'pastImports', load: (db, { cursor }) => readImports(db, cursor, PAGE_ROWS) }),
];

export function correctionTableEndpoints(runtime: Runtime): Endpoint[] {
  const { store } = runtime;
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/rule-changes',
      access: 'desk',
      summary: 'The changes of the rules, newest first, and whether each was undone',
      query: z.object(tableParams),
      returns: pageSchema(ruleChangeRowSchema),
      handle: ({ query }) =>
        answerTable(query, {
          name: 'rule-changes',
          columns: namedColumns<RuleChangeRow>(correctionColumnTitles.ruleChanges, {
            changes: ({ changes }) => JSON.stringify(changes),
          }),
          page: (cursor, limit) => store.read((db) => readRuleChanges(db, runtime, cursor, limit)),
        }),
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/corrections',
      access: 'desk',
      summary: 'Who corrected what, when and why, newest first',
      query: z.object(tableParams),
      returns: pageSchema(correctionSchema),
      handle: ({ query }) => answerTable(query, correctionsTable(store)),
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/correction-changes',
      access: 'desk',
      summary: 'What each correction changed by day and ad, for adjusting a bill that was made elsewhere',
      query: z.object({ ...tableParams, ...changeParams }),
      returns: pageSchema(changeRowSchema),
      handle: ({ query }) => answerTable(query, changesTable(store, query)),
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/past-imports',
      access: 'desk',
      summary: 'The files that were imported, by command or by page, newest first',
      query: z.object(tableParams),
      returns: pageSchema(pastImportSchema),
      handle: ({ query }) => answerTable(query, importsTable(store)),
    }),
  ];
}
