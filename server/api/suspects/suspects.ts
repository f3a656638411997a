// A case is voided through /api/v1/corrections, like any other clicks.
import { z } from 'zod';
import { CASE_STATES, type CaseState } from '@/lib/cases';
import { columnTitles } from '@/lib/messages/columns';
import { describeCase } from '@/lib/messages/signals';
import { caseDetailsSchema, caseSchema, scanStatusSchema, type SuspectCase } from '@/lib/schemas/suspects';
import { note } from '@/server/api/fields';
import { namedColumns } from '@/server/export/columns';
import { decodeCursor, type Page, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { view } from '@/server/live/view';
import { oneOf, wholeNumber } from '@/server/settings/fields';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { dismissCase, reopenDismissedCase } from '@/server/store/suspects/decisions';
import { describeCaseInFull, getScanStatus, listCases } from '@/server/store/suspects/describe-cases';
import { requestScan } from '@/server/store/suspects/scans';

const PAGE_ROWS = 25;
/** A scan stores its cases without a commit that pages hear of. */
const REFRESH_MS = 2000;

const state = oneOf(...CASE_STATES).default('open');

const COLUMNS = namedColumns<SuspectCase>(columnTitles.suspects, {
  explanation: ({ facts }, lang) => describeCase(facts, lang),
  adIds: ({ ads }) => ads.map(({ adId }) => adId).join(' '),
});

async function readCases(
  db: Session,
  wanted: CaseState,
  cursor: string | undefined,
  limit: number,
): Promise<Page<SuspectCase>> {
  const rows = await listCases(db, wanted, decodeCursor(cursor, z.tuple([z.int(), z.int()])), limit + 1);
  return pageOf(rows, limit, ({ atStake, id }) => [atStake, id]);
}

export const suspectsView = view({
  name: 'suspects',
  access: 'desk',
  params: z.strictObject({ state, cursor: tableParams.cursor }),
  load: async (db, params) => ({
    ...(await readCases(db, params.state, params.cursor, PAGE_ROWS)),
    scan: await getScanStatus(db),
  }),
  refreshMs: REFRESH_MS,
  affectedBy: (_, { edited }) => edited,
});

export function suspectEndpoints(store: Store): Endpoint[] {
  const oneCase = {
    access: 'desk',
    params: z.object({ id: wholeNumber(1, 2 ** 31 - 1) }),
    returns: caseDetailsSchema,
  } as const;
  const scans = { path: '/api/v1/scan', access: 'desk', returns: scanStatusSchema } as const;
  const decide = (id: number, work: (db: Session) => Promise<void>): ReturnType<typeof describeCaseInFull> =>
    store.write(work).then(() => store.read((db) => describeCaseInFull(db, id)));
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/suspects',
      access: 'desk',
      summary: 'The cases that scans have found, the most clicks at stake first',
      query: z.object({ state, ...tableParams }),
      returns: pageSchema(caseSchema),
      handle: ({ query }) =>
        answerTable(query, {
          name: 'suspects',
          columns: COLUMNS,
          page: (cursor, limit) => store.read((db) => readCases(db, query.state, cursor, limit)),
        }),
    }),
    endpoint({
      ...oneCase,
      method: 'GET',
      path: '/api/v1/suspects/:id',
      summary: 'One case, with its members and the times of their clicks',
      handle: ({ params: { id } }) => store.read((db) => describeCaseInFull(db, id)),
    }),
    endpoint({
      ...oneCase,
      method: 'POST',
      path: '/api/v1/suspects/:id/dismiss',
      summary: 'Dismiss a case until there is new evidence',
      body: z.strictObject({
        note,
        revision: z.int().optional().describe('Refuse if the evidence has changed since.'),
      }),
      handle: ({ params: { id }, body, caller }) =>
        decide(id, (db) => dismissCase(db, id, { actor: caller.name, note: body.note }, body.revision)),
    }),
    endpoint({
      ...oneCase,
      method: 'POST',
      path: '/api/v1/suspects/:id/reopen',
      summary: 'Open a dismissed case again',
      handle: ({ params: { id }, caller }) => decide(id, (db) => reopenDismissedCase(db, id, { actor: caller.name })),
    }),
    endpoint({
      ...scans,
      method: 'GET',
      summary: 'Whether a scan runs, and how the last one went',
      handle: () => store.read(getScanStatus),
    }),
    endpoint({
      ...scans,
      method: 'POST',
      summary: 'Ask for a scan now',
      handle: ({ caller }) => store.write((db) => requestScan(db, caller.name)).then(() => store.read(getScanStatus)),
    }),
  ];
}
