// Which entries of the click log a restore or a void selects, whatever their verdicts are.
import { EVERYTHING } from '@/lib/access';
import type { Calendar } from '@/lib/calendar';
import { FORGOTTEN_IP, isForgottenId } from '@/lib/corrections';
import { ALL_DAYS, parseDay } from '@/lib/days';
import { DIMENSIONS, FILTER_FIELDS } from '@/lib/dimensions';
import { IpList } from '@/lib/rules/ip-list';
import type { Selection } from '@/lib/schemas/corrections';
import type { Days } from '@/lib/views/filter';
import { NumberSet } from '@/server/columns/number-set';
import { AppError, Refusal, swappedDays } from '@/server/errors';
import { TimeParser } from '@/server/input/time/time-parser';
import type { LogRow } from '@/server/store/click-log/rows';
import type { Basis, FilterKeys, StoredCorrection } from '@/server/store/corrections/corrections';
import type { OpenedRow } from '@/server/store/corrections/log-row';
import { resolveFilter, selectByDays } from '@/server/store/dashboard/selection';
import { type Session, sql } from '@/server/store/session';
import { readCaseClicks } from '@/server/store/suspects/case-clicks';
import { findCases } from '@/server/store/suspects/cases';

export interface Selector {
  /** False for a row that holds no selected entry. */
  wants(row: LogRow): boolean;
  /** It is also true where an IP that would decide has been erased. */
  selects(row: OpenedRow, index: number): boolean;
}

export async function selectorOf(db: Session, calendar: Calendar, correction: StoredCorrection): Promise<Selector> {
  const { selection, basis, logEnd } = correction;
  if (selection.caseId !== undefined) return selectorOfCase(db, selection.caseId, logEnd);
  const { first, last } = timesOf(calendar, selection);
  const users = selection.userIds && new Set(selection.userIds);
  const ips = selection.ip === undefined || selection.ip === FORGOTTEN_IP ? undefined : new IpList([selection.ip]);
  const keys = Object.entries(basis?.keys ?? {}).map(
    ([name, ids]) => [name as keyof FilterKeys, new Set(ids)] as const,
  );
  const adsByDays = basis?.adsByDays?.map(({ ads, ...days }) => ({ ...days, ads: new Set(ads) }));
  const hadAd = (day: number, ad: number): boolean =>
    adsByDays?.some(({ from, to, ads }) => day >= from && day <= to && ads.has(ad)) ?? true;
  return {
    wants: ({ id, firstTime, lastTime }) => id < logEnd && firstTime <= last && lastTime >= first,
    selects(row, index) {
      const time = row.facts.time[index]!;
      if (time < first || time > last || row.number(index) >= logEnd) return false;
      if (keys.some(([name, ids]) => !ids.has(row.facts[name]![index]!))) return false;
      if (!hadAd(row.stored.day, row.facts.ad[index]!)) return false;
      if (users && !users.has(row.user(index))) return false;
      if (!ips) return true;
      const ip = row.details.ip[index];
      return ip ? ips.has(ip) : isForgottenId(row.user(index));
    },
  };
}

/** A case selects exactly the entries that its scan named, and no other click of the same users. */
async function selectorOfCase(db: Session, caseId: number, logEnd: number): Promise<Selector> {
  const [found] = await findCases(db, sql`id = ${caseId}`);
  const entries = new NumberSet();
  for (const entry of (await readCaseClicks(db, caseId)).entry) entries.add(entry);
  return {
    wants: ({ id, day }) => found !== undefined && id < logEnd && day >= found.firstDay && day <= found.lastDay,
    selects: (row, index) => entries.has(row.number(index)),
  };
}

/** The keys are stored with the correction, so that a later change of the catalogue does not change what it selects. */
export async function findFilterKeys(
  db: Session,
  selection: Selection,
  days: Days,
): Promise<Pick<Basis, 'keys' | 'adsByDays'>> {
  const filter = Object.fromEntries(FILTER_FIELDS.map((name) => [name, selection[name]]));
  const keys = await resolveFilter(db, EVERYTHING, filter);
  const unmet = DIMENSIONS.filter(
    ({ filter, source }) => selection[filter] !== undefined && keys[source.key]?.length === 0,
  );
  if (unmet.length === 0) {
    if (filter.advertiser === undefined) return { keys };
    const parts = await selectByDays(db, EVERYTHING, filter, days);
    if (parts.length === 1) return { keys: parts[0]!.selection };
    return { keys, adsByDays: parts.map(({ selection: { ad }, ...some }) => ({ ...some, ads: ad! })) };
  }
  const named = unmet.map(({ filter, labels }) => `the ${labels.en.singular.toLowerCase()} "${selection[filter]}"`);
  const namedZh = unmet.map(({ filter, labels }) => `${labels.zh.singular}“${selection[filter]}”`);
  throw new Refusal('bad_request', {
    en: `Nothing in the store has ${named.join(' and ')}; check the spelling.`,
    zh: `数据库中找不到${namedZh.join('和')}，请检查拼写。`,
  });
}

export function timesOf(calendar: Calendar, { from, to }: Selection): { first: number; last: number; days: Days } {
  const first = from === undefined ? calendar.startOf(ALL_DAYS.from) : spanOf(calendar, 'from', from)[0];
  const last = to === undefined ? calendar.startOf(ALL_DAYS.to) : spanOf(calendar, 'to', to)[1];
  if (first > last) throw swappedDays({ from, to });
  return { first, last, days: { from: calendar.dayOf(first), to: calendar.dayOf(last) } };
}

/** The first and the last millisecond of a day, or an instant twice. */
function spanOf(calendar: Calendar, name: string, text: string): [number, number] {
  const day = parseDay(text);
  if (day !== null) return [calendar.startOf(day), calendar.startOf(day + 1) - 1];
  // Any other spelling of a day would be read as its midnight, which as an end would leave the day out.
  const time = /^\d{12,}$|\d:\d/.test(text) ? new TimeParser(calendar.timeZone).parse(text) : undefined;
  if (typeof time === 'number') return [time, time];
  throw new AppError(
    'bad_request',
    `"${name}" must be a day such as 2024-03-31 or an instant such as 2024-03-31T12:00:00+08:00, and not "${text}".`,
  );
}
