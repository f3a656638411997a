// The fast path, for `1450702800000 Jiangsu Nanjing 100001 100001` with a listed city. It allocates only the click
// and its strings. Every other line goes to the general reader, which gives the same click for the lines parsed here.
import { type Click, MAX_ID_LENGTH } from '@/lib/click';
import { Problem } from '@/server/input/problem';
import { isPlaceholder, mayStartPlaceholder } from './placeholders';
import { readRegion } from './values';

export const TIME_DIGITS = 13;
const ZERO = 0x30;
/** The shortest placeholder with a digit, such as `__A1__`. */
const MIN_PLACEHOLDER_LENGTH = 6;

export function parseFastLine(text: string): Click | undefined {
  const separator = text[TIME_DIGITS];
  if (separator !== ' ' && separator !== '\t' && separator !== ',') return undefined;
  let time = 0;
  for (let at = 0; at < TIME_DIGITS; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < (at === 0 ? 1 : 0) || digit > 9) return undefined;
    time = time * 10 + digit;
  }
  const city = text.indexOf(separator, TIME_DIGITS + 1) + 1;
  const user = city && text.indexOf(separator, city) + 1;
  const ad = user && text.indexOf(separator, user) + 1;
  if (!ad || !isSimpleId(text, user, ad - 1) || !isSimpleId(text, ad, text.length)) return undefined;
  const region = readRegion(text.slice(TIME_DIGITS + 1, city - 1), text.slice(city, user - 1));
  if (region instanceof Problem || region.listed !== 'city') return undefined;
  const { province } = region;
  return { time, province, city: region.city, user: text.slice(user, ad - 1), ad: text.slice(ad), ip: null };
}

/** Only letters, digits, `-` and `_`. It must have a digit, which rules out words such as `null`, and be no placeholder. */
export function isSimpleId(text: string | Uint8Array, start: number, end: number): boolean {
  let hasDigit = false;
  for (let at = start; at < end; at++) {
    const code = typeof text === 'string' ? text.charCodeAt(at) : text[at]!;
    const lower = code | 0x20;
    if (code >= ZERO && code <= ZERO + 9) hasDigit = true;
    else if ((lower < 0x61 || lower > 0x7a) && code !== 0x2d && code !== 0x5f) return false;
  }
  if (!hasDigit || end - start > MAX_ID_LENGTH) return false;
  // The user -1 is anonymous.
  if (end - start === 2 && (text[start] === '-' || text[start] === 0x2d)) return false;
  return end - start < MIN_PLACEHOLDER_LENGTH || !holdsPlaceholder(text, start, end);
}

/** Makes a string only of the few ids that start as a placeholder does. */
function holdsPlaceholder(text: string | Uint8Array, start: number, end: number): boolean {
  if (typeof text === 'string') {
    return (
      mayStartPlaceholder(text.charCodeAt(start), text.charCodeAt(start + 1)) && isPlaceholder(text.slice(start, end))
    );
  }
  return (
    mayStartPlaceholder(text[start]!, text[start + 1]!) &&
    isPlaceholder(String.fromCharCode(...text.subarray(start, end)))
  );
}
