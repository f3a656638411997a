import { z } from 'zod';
import { mayAccess } from '@/lib/access';
import { REPORT_NAMES } from '@/lib/shop/kinds';
import { badRowSchema, reportsSchema, resultsSchema, sessionStepsSchema } from '@/lib/shop/results';
import { AppError } from '@/server/errors';
import { pageSchema, tableParams } from '@/server/export/params';
import { answerTable, pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { BAD_ROW_COLUMNS, reportTable, STEP_COLUMNS } from '@/server/shop/tables';
import { requireResults, requireTask } from '@/server/shop/tasks/read-tasks';
import { findSteps } from '@/server/store/shop/results';
import { badRowsFor, taskPath } from './tasks';

export function resultEndpoints({ store }: Runtime): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/shop/tasks/:taskId/results',
      access: 'reports',
      summary: 'All reports of a finished task',
      params: taskPath,
      returns: resultsSchema,
      async handle({ params, caller }) {
        const results = await requireResults(store, params.taskId);
        const users = mayAccess(caller, 'desk') ? results.users : [];
        return { ...results, users, badRows: badRowsFor(caller, results.badRows) };
      },
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/shop/tasks/:taskId/results/:report',
      access: 'reports',
      summary: 'One report of a finished task',
      params: taskPath.extend({ report: z.enum(REPORT_NAMES) }),
      query: z.object(tableParams),
      returns: pageSchema<z.ZodType>(z.union(Object.values(reportsSchema.shape).map(({ element }) => element))),
      async handle({ params: { taskId, report }, query, caller }) {
        if (report === 'users' && !mayAccess(caller, 'desk'))
          throw new AppError('forbidden', 'Only analysts and admins may see user ids.', 403);
        const { columns, rows } = reportTable(await requireResults(store, taskId), report);
        return answerTable(query, { name: `shop-${taskId}-${report}`, columns, page: pagesOf(rows) });
      },
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/shop/tasks/:taskId/bad-rows',
      access: 'reports',
      summary: 'The first rows that a task could not read. Only admins get their text',
      params: taskPath,
      query: z.object(tableParams),
      returns: pageSchema(badRowSchema),
      async handle({ params: { taskId }, query, caller }) {
        const rows = badRowsFor(caller, (await requireResults(store, taskId)).badRows);
        return answerTable(query, { name: `shop-${taskId}-bad-rows`, columns: BAD_ROW_COLUMNS, page: pagesOf(rows) });
      },
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/shop/tasks/:taskId/steps',
      access: 'reports',
      summary: "The steps of a session that is among a task's top sessions or in its sample",
      params: taskPath,
      query: z.object({ sessionId: z.string(), ...tableParams }).omit({ limit: true, cursor: true }),
      returns: sessionStepsSchema,
      async handle({ params: { taskId }, query }) {
        const { sessionId, format } = query;
        await requireTask(store, taskId);
        const steps = await store.read((db) => findSteps(db, taskId, sessionId));
        if (!steps) throw new AppError('no_such_session', `No report of task ${taskId} names that session.`, 404);
        if (format === 'json') return steps;
        return answerTable(query, {
          name: `shop-${taskId}-steps`,
          columns: STEP_COLUMNS,
          page: pagesOf(steps.rows),
        }) as Promise<Response>;
      },
    }),
  ];
}
