import { z } from 'zod';
import { RISKY_BLOCKED_SHARE } from '@/lib/corrections';
import { parseDay } from '@/lib/days';
import { MAX_LIST_ENTRIES, type Rules, SETTINGS } from '@/lib/rules';
import type { Setting } from '@/lib/rules/rule';
import { type ReplayedDay, replaySchema } from '@/lib/schemas/corrections';
import { canonicalRange } from '@/server/addresses';
import { whileConnected } from '@/server/api/corrections/corrections';
import { replayDay } from '@/server/corrections/what-if';
import { dayParams, resolveDays } from '@/server/export/params';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { wholeNumber } from '@/server/settings/fields';
import { getRules } from '@/server/store/control';
import { changeRules } from '@/server/store/rules/change-rules';
import { tryCap } from '@/server/store/rules/what-if';
import { authorOf, note, userId } from '@/server/api/fields';

const path = '/api/v1/rules';

function listOf(entry: z.ZodType<string>): z.ZodType<string[]> {
  return z
    .array(entry)
    .max(MAX_LIST_ENTRIES, `may have up to ${MAX_LIST_ENTRIES} entries`)
    .overwrite((entries) => [...new Set(entries)]);
}

const range = z
  .string()
  .trim()
  .refine(canonicalRange, {
    error: ({ input }) => `"${String(input).slice(0, 64)}" is not an IP address or a CIDR range such as 10.0.0.0/8`,
  })
  .overwrite((text) => canonicalRange(text) ?? text);

function schemaOf(setting: Setting): z.ZodType {
  if (setting.kind === 'switch') return z.boolean({ error: 'must be true or false' });
  if (setting.kind === 'list') return listOf(setting.of === 'users' ? userId : range);
  const error = `must be a whole number from 1 to ${setting.max}, or null for off`;
  return z.int({ error }).min(1, { error }).max(setting.max, { error }).nullable();
}

const fields = Object.entries<Setting>(SETTINGS).map(([name, setting]) => [
  name,
  schemaOf(setting).describe(setting.texts.en.hint),
]);
const rulesSchema = z.strictObject(Object.fromEntries(fields) as { [Name in keyof Rules]: z.ZodType<Rules[Name]> });

const whatIfSchema = z.object({
  date: z.string(),
  cap: z.int(),
  users: z.int().describe('Users past the cap on some ad who have not been blocked since and are not trusted.'),
  blockedUsers: z.int().describe('Users past it who have been blocked since.'),
  trustedUsers: z.int().describe('Users past it who are never blocked automatically.'),
  clicks: z.int().describe('Counted clicks beyond the cap, summed over every user and ad.'),
  otherClicks: z.int().describe('Counted clicks of "users" on ads where they kept within the cap.'),
  counted: z.int().describe("All the day's counted clicks."),
  pruned: z.boolean().describe("The day's per-user counters were dropped, so the figures are too low."),
});

export function ruleEndpoints({ store }: Runtime): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path,
      access: 'desk',
      summary: 'The rules. Null is off',
      returns: rulesSchema,
      handle: () => store.read(getRules),
    }),
    endpoint({
      method: 'PATCH',
      path,
      access: 'desk',
      summary: 'Change the rules that are given, from the next batch on',
      body: rulesSchema.partial().extend({ note }),
      returns: rulesSchema,
      handle: ({ body: { note, ...rules }, caller }) =>
        store.change((db) => changeRules(db, rules, authorOf(caller, { note }))),
    }),
    endpoint({
      method: 'GET',
      path: `${path}/what-if`,
      access: 'desk',
      summary: 'What a daily cap would have caught on a day, from stored counts',
      query: z.object({
        cap: wholeNumber(1, SETTINGS.dailyCap.max),
        date: dayParams.to.describe('yyyy-MM-dd. Today by default.'),
      }),
      returns: whatIfSchema,
      handle: ({ query }) =>
        tryCap(store, resolveDays({ to: query.date }, store.calendar.dayOf(Date.now())).to, query.cap),
    }),
    endpoint({
      method: 'POST',
      path: `${path}/what-if`,
      access: 'desk',
      summary: 'What the rules, with these changes, would have done to a day of the click log',
      body: rulesSchema
        .partial()
        .extend({ date: dayParams.to.describe('yyyy-MM-dd. Today and yesterday by default.') }),
      returns: replaySchema,
      async handle({ body: { date, ...changes }, response }) {
        const today = store.calendar.dayOf(Date.now());
        const saved = await store.read(getRules);
        const rules = { saved, proposed: { ...saved, ...changes } };
        const days: ReplayedDay[] = [];
        for (const day of date === undefined ? [today, today - 1] : [parseDay(date)!])
          days.push(await replayDay({ store, ...whileConnected(response) }, day, rules));
        return { days, risky: days.some(({ blockedShare }) => blockedShare > RISKY_BLOCKED_SHARE) };
      },
    }),
  ];
}
