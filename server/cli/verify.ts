import { formatDay } from '@/lib/days';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { type Difference, UNCHECKED_REASONS, type Verification } from '@/server/verify/findings';
import { verify } from '@/server/verify/verify';
import { parseDayFlags } from './day-flags';

export interface VerifyFlags {
  format: 'table' | 'json';
  from?: string;
  to?: string;
  strict?: boolean;
}

export async function runVerify(flags: VerifyFlags): Promise<void> {
  const days = parseDayFlags(flags);
  const show = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`));
  const result = await withRuntime(loadSettings(), ({ store }) =>
    verify(store, days, { onDay: (day) => show(`Checking ${formatDay(day)}…`) }),
  ).finally(() => show(''));
  console.log(flags.format === 'json' ? JSON.stringify(result) : describe(result).join('\n'));
  if (!result.agrees) process.exitCode = 1;
  else if (flags.strict && !result.complete) process.exitCode = 2;
}

function describe(result: Verification): string[] {
  return [
    ...result.damaged.map(({ date, id, problem }) => `Row ${id} of the click log, of ${date}, is damaged. ${problem}`),
    ...result.differences.map(describeDifference),
    ...result.moreDifferences.map(({ date, table }) => `${table} has more differences on ${date} than are listed.`),
    ...result.unchecked.map(
      ({ date, reason, tables }) =>
        `Not checked on ${date}, because ${UNCHECKED_REASONS[reason]}: ${tables.join(', ')}.`,
    ),
    ...result.unfinishedCorrections.map(
      (id) => `Correction ${id} is unfinished. If no server runs, finish it with "adpulse correct resume".`,
    ),
    conclusion(result),
  ];
}

function describeDifference({ table, key, column, stored, expected }: Difference): string {
  const parts = Object.entries(key).map(([name, value]) => `${name} ${JSON.stringify(value)}`);
  return `${table}.${column} is ${stored} and should be ${expected}${parts.length > 0 ? ` for ${parts.join(', ')}` : ''}.`;
}

function conclusion({ agrees, days, clicks, impressions, statements, unchecked }: Verification): string {
  const read = `days: ${days}, clicks: ${clicks}, impressions: ${impressions}${statements > 0 ? `, statements: ${statements}` : ''}`;
  const partDays = new Set(unchecked.map(({ date }) => date)).size;
  if (!agrees) return `The sums do NOT agree with the click log (${read}).`;
  if (days === 0) return 'No day in this range has any clicks. The totals agree with the days.';
  if (partDays === 0) return `All sums agree with the click log (${read}).`;
  return `Nothing differs in what could be checked (${read}). Days that could not be wholly checked: ${partDays}.`;
}
