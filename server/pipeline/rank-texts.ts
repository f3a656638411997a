// Sorts a batch's user ids. Their first characters go through the radix sort, which is several times quicker than
// comparing strings, and only ids that agree on those are compared in full.
import { allPlaces, sortIntoGroups } from './grouping';

const CHARACTERS_PER_KEY = 4;
const KEYS = 2;
const CHARACTER_BITS = 7;
/** Stands for every character from here up. Nothing after it is packed, which keeps the order true. */
const HIGHEST = (1 << CHARACTER_BITS) - 1;

export interface Ranking {
  /** In the order of `<`. */
  sorted: string[];
  /** For each text, its index in `sorted`. */
  ranks: Int32Array;
}

/** No two texts may be the same. */
export function rankTexts(texts: string[]): Ranking {
  const { sorted: order, bounds } = sortIntoGroups(
    allPlaces(texts.length),
    packStarts(texts, sharedPrefixLength(texts)),
  );
  for (let group = 1; group < bounds.length; group++) {
    const [start, end] = [bounds[group - 1]!, bounds[group]!];
    if (end - start > 1) order.subarray(start, end).sort((a, b) => (texts[a]! < texts[b]! ? -1 : 1));
  }
  const sorted = new Array<string>(texts.length);
  const ranks = new Int32Array(texts.length);
  for (let rank = 0; rank < order.length; rank++) {
    sorted[rank] = texts[order[rank]!]!;
    ranks[order[rank]!] = rank;
  }
  return { sorted, ranks };
}

/** The text's index in a ranking's `sorted`, or -1. */
export function rankOf(sorted: string[], text: string): number {
  for (let low = 0, high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] === text) return middle;
    if (sorted[middle]! < text) low = middle + 1;
    else high = middle;
  }
  return -1;
}

function sharedPrefixLength(texts: string[]): number {
  let prefix = texts[0] ?? '';
  for (let index = 1; index < texts.length && prefix !== ''; index++) {
    while (!texts[index]!.startsWith(prefix)) prefix = prefix.slice(0, -1);
  }
  return prefix.length;
}

function packStarts(texts: string[], skipped: number): Int32Array[] {
  const keys = Array.from({ length: KEYS }, () => new Int32Array(texts.length));
  for (let index = 0; index < texts.length; index++) {
    const text = texts[index]!;
    let at = skipped;
    for (const key of keys) {
      let packed = 0;
      for (let slot = 0; slot < CHARACTERS_PER_KEY; slot++) {
        const code = at < text.length ? Math.min(text.charCodeAt(at), HIGHEST) : 0;
        at = code === HIGHEST ? text.length : at + 1;
        packed = (packed << CHARACTER_BITS) | code;
      }
      key[index] = packed;
    }
  }
  return keys;
}
