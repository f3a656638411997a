// Times as programming languages and spreadsheets write them by default.
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';

/** Hours ahead of UTC. An abbreviation with several offsets is read only if the reader's zone has one of them. */
const ZONE_OFFSETS: Record<string, number[]> = {
  ...{ CST: [8, -6], IST: [5.5, 1, 2], BST: [1, 6], HKT: [8], SGT: [8], JST: [9], KST: [9], ICT: [7], MSK: [3] },
  ...{ EST: [-5], EDT: [-4], CDT: [-5], MST: [-7], MDT: [-6], PST: [-8], PDT: [-7] },
  ...{ WET: [0], WEST: [1], CET: [1], CEST: [2], EET: [2], EEST: [3], AEST: [10], AEDT: [11] },
};
export const ZONE_ABBREVIATION = Object.keys(ZONE_OFFSETS).join('|');
const ENDS_IN_ABBREVIATION = new RegExp(`^(.*) (${ZONE_ABBREVIATION})$`);

/** Such as `Asia/Shanghai`. */
const ZONE_NAME = String.raw`[A-Z][A-Za-z]+(?:/[\w+-]+){1,2}`;
/** As Trino and Java write a zone after a time. */
export const ENDS_IN_ZONE_NAME = new RegExp(String.raw`(?: |\[)(${ZONE_NAME})\]?$`);

const REWRITES: [RegExp, string][] = [
  // Java's Date, C's ctime and the date command: Wed Mar 20 23:50:00 CST 2024
  [/^(?:[a-z]{3} )?([a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?:\.\d+)?(?: [ap]m)?(?: \S+)?) (\d{4})$/i, '$1 $3 $2'],
  // JavaScript adds the zone's name, in any language, and Go adds its abbreviation: +0800 (中国标准时间), +0800 CST
  [/([+-]\d{4}) (?:\(.*\)|[A-Z]{3,5}(?: m=\S+)?)$/, '$1'],
  // Java's ZonedDateTime in UTC: Z[UTC]
  [/Z\[[\w/]+\]$/, 'Z'],
  // Gson in a Chinese locale: 3月 20, 2024 11:50:00 下午
  [/^(\d\d?)月 (\d\d?), (\d{4}),? ([\d:]+) ([上下]午)$/, '$3-$1-$2 $5$4'],
  // Kibana's export: Mar 20, 2024 @ 23:50:00.000
  [/ @ /, ' '],
  // .NET's JSON: /Date(1710949800000+0800)/
  [/^\/Date\((\d+)(?:[+-]\d{4})?\)\/$/, '$1'],
];

/** Rewrites a tool's form as one that forms.ts reads. */
export function rewriteToolForm(text: string): string {
  return REWRITES.reduce((now, [form, rewritten]) => now.replace(form, rewritten), text);
}

/** Splits `23:50:00 CST` into the clock and each offset, in milliseconds, that the abbreviation can mean. */
export function splitAbbreviation(text: string): { clock: string; offsets: number[] } | undefined {
  const [, clock, name] = ENDS_IN_ABBREVIATION.exec(text) ?? [];
  return name ? { clock: clock!, offsets: ZONE_OFFSETS[name]!.map((hours) => hours * HOUR_MS) } : undefined;
}

const SERIAL_DATE = /^([345]\d)[,. ]?(\d{3})[.,](\d+)$/;
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
/** Five decimals of a day are exact to the second, and nine to the millisecond. */
const [SECOND_DECIMALS, MILLISECOND_DECIMALS] = [5, 9];

/** The local time, read as UTC, of a spreadsheet's day number. NaN if it is not one, or has lost its last digits. */
export function readSerialDate(text: string): number {
  const [, thousands, units, decimals = ''] = SERIAL_DATE.exec(text) ?? [];
  if (!thousands) return NaN;
  const days = Number(thousands + units);
  const unit = decimals.length >= MILLISECOND_DECIMALS ? 1 : 1000;
  const time = Math.round((Number(`0.${decimals}`) * DAY_MS) / unit) * unit;
  // Noon is written as .5, so few decimals are complete if they give a whole quarter of an hour.
  const isComplete = decimals.length >= SECOND_DECIMALS || time % (15 * MINUTE_MS) === 0;
  return isComplete ? SERIAL_EPOCH + days * DAY_MS + time : NaN;
}
