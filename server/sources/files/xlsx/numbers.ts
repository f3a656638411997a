// A cell's number as the text that it stands for. Dates are numbers too, told apart only by the cell's format.
import { DAY_MS } from '@/lib/days';

/** `digits` pads an id such as 007. */
export type NumberFormat = 'date' | { digits: number };

/** The formats that Excel knows by number and that show a date or a time, East Asian ones included. */
const BUILT_IN_DATES = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
] as const;
/** A spreadsheet keeps fifteen digits. */
const FIRST_ROUNDED = 1e15;
const LAST_DAY_NUMBER = 2_958_465;

export function numberFormatOf(id: number, code: string | undefined): NumberFormat {
  if (code === undefined) return BUILT_IN_DATES.some(([from, to]) => id >= from && id <= to) ? 'date' : { digits: 0 };
  if (/[ymdhs]/i.test(code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''))) return 'date';
  return { digits: /^0{2,64}$/.test(code) ? code.length : 0 };
}

/** `epoch` is the day that the workbook counts from. */
export function numberText(written: string, format: NumberFormat | undefined, epoch: number): string {
  const value = Number(written);
  if (written === '' || !Number.isFinite(value)) return written;
  if (format === 'date' && value >= 0 && value <= LAST_DAY_NUMBER) {
    const iso = new Date(epoch + Math.round(value * DAY_MS)).toISOString();
    return (value < 1 ? iso.slice(11, -1) : iso.slice(0, -1).replace('T', ' ')).replace(/( 00:00:00)?\.000$/, '');
  }
  // Written as a spreadsheet shows it, so that an id is rejected and a time in microseconds is still read.
  if (Math.abs(value) >= FIRST_ROUNDED) return value.toExponential(14).toUpperCase();
  return String(value).padStart(typeof format === 'object' ? format.digits : 0, '0');
}
