// What the kafka commands print.
import { DateTime } from 'luxon';
import { plural } from '@/server/cli/plural';

/** A message's text must not be able to move the cursor or change the terminal. */
export function printLines(lines: string[]): void {
  for (const line of lines) console.log(line.replace(/\p{Cc}/gu, escapeControl));
}

function escapeControl(control: string): string {
  return { '\n': '\\n', '\t': '\\t' }[control] ?? `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

/** `time` is shown in the store's zone, which decides its day. */
export function describeEvent({ time, ...fields }: { time: string }, timeZone: string): string {
  const given = Object.entries(fields).filter(([, value]) => value !== null && value !== undefined);
  const shownTime = DateTime.fromISO(time, { zone: timeZone }).toFormat('yyyy-MM-dd HH:mm:ss ZZ');
  return [shownTime, ...given.map(([name, value]) => `${name}=${value}`)].join('  ');
}

export function describeTotals(
  totals: Record<'clicks' | 'impressions' | 'skipped' | 'rejected', number> & { conversions?: number },
): string {
  const { clicks, impressions, skipped, rejected } = totals;
  const conversions = totals.conversions ? `${plural(totals.conversions, 'conversion')}, ` : '';
  return `${conversions}${plural(clicks, 'click')}, ${plural(impressions, 'impression')}, ${plural(skipped, 'skipped line')} and ${plural(rejected, 'rejected line')}`;
}
