import { z } from 'zod';
import { type Schedule, scheduleSchema } from '@/lib/schemas/alerts';
import { findDuePeriod } from '@/server/alerts/reports';
import { optionalText } from '@/server/dashboard/params';
import { AppError } from '@/server/errors';
import { pageSchema } from '@/server/export/params';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { wholeNumber } from '@/server/settings/fields';
import { addSchedule, listSchedules, removeSchedule } from '@/server/store/alerts/schedules';
import { resolveFilter } from '@/server/store/dashboard/selection';

const route = { path: '/api/v1/report-schedules', access: 'admin' } as const;

export function scheduleEndpoints({ store }: Runtime): Endpoint[] {
  const shown = (stored: Schedule): Schedule => scheduleSchema.parse(stored);
  return [
    endpoint({
      ...route,
      method: 'GET',
      summary: 'The reports that are sent daily, weekly or monthly',
      returns: pageSchema(scheduleSchema),
      handle: async () => ({ rows: (await store.read(listSchedules)).map(shown), next: null }),
    }),
    endpoint({
      ...route,
      method: 'POST',
      summary: 'Schedule a report. The first is that of the next period to fall due',
      body: z.strictObject({
        ...scheduleSchema.pick({ webhookId: true, period: true }).shape,
        hour: scheduleSchema.shape.hour.default(9),
        advertiser: optionalText.nullable(),
        withMoney: scheduleSchema.shape.withMoney.default(false),
      }),
      returns: scheduleSchema,
      async handle({ body, caller }) {
        const advertiser = body.advertiser ?? null;
        const { ad } = await store.read((db) => resolveFilter(db, { advertiser, seesMoney: false }, {}));
        if (ad?.length === 0) throw new AppError('not_found', `No ad belongs to "${advertiser}".`, 404);
        const lastDay = findDuePeriod(store.calendar, body, Date.now()).to;
        return shown(await store.write((db) => addSchedule(db, { ...body, advertiser, lastDay }, caller.name)));
      },
    }),
    endpoint({
      ...route,
      method: 'DELETE',
      path: `${route.path}/:id`,
      summary: 'Stop a scheduled report',
      params: z.object({ id: wholeNumber(1, 2 ** 31 - 1) }),
      handle: ({ params: { id }, caller }) => store.write((db) => removeSchedule(db, id, caller.name)),
    }),
  ];
}
