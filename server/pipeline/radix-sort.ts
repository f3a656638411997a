// Sorts a batch's clicks by integer keys, which is quicker than a map and gives the key order that writes need.
const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const WORD_BITS = 32;

/** A value for each click of a batch. */
export type KeyColumn = Int32Array;

export interface Groups {
  /** The places in key order. Those with the same key keep their order. */
  sorted: Int32Array;
  /** Where each group starts in `sorted`, and then where the last one ends. */
  bounds: Int32Array;
}

interface Field {
  key: KeyColumn;
  min: number;
  bits: number;
}

/** Places, each with its keys packed into one number. The two move together, so that every pass reads in order. */
interface Pairs {
  places: Int32Array;
  words: Int32Array;
}

/** Working space, which is reused because sorting never waits. It leaves far less for the garbage collector. */
let space = new Int32Array(0);

export function sortIntoGroups(places: Int32Array, keys: KeyColumn[]): Groups {
  const size = places.length;
  if (space.length < size * 3 + 1) space = new Int32Array(size * 3 + 1);
  const sorted = places.slice();
  let from: Pairs = { places: sorted, words: space.subarray(0, size) };
  let to: Pairs = { places: space.subarray(size, size * 2), words: space.subarray(size * 2, size * 3) };
  const words = size > 1 ? intoWords(keys) : [];
  for (const fields of words.toReversed()) {
    pack(fields, from);
    for (let shift = 0; shift < bitsOf(fields); shift += DIGIT_BITS) {
      sortByDigit(from, to, shift);
      [from, to] = [to, from];
    }
  }
  if (from.places !== sorted) sorted.set(from.places);

  const isFirst = new Uint8Array(size + 1);
  for (const [index, fields] of words.entries()) {
    if (index > 0) pack(fields, from);
    markChanges(from.words, isFirst);
  }
  isFirst[0] = isFirst[size] = 1;
  let count = 0;
  for (let at = 0; at <= size; at++) if (isFirst[at] === 1) space[count++] = at;
  return { sorted, bounds: space.slice(0, count) };
}

export function measure(key: KeyColumn): { min: number; range: number } {
  let min = key[0] ?? 0;
  let max = min;
  for (let place = 1; place < key.length; place++) {
    const value = key[place]!;
    if (value < min) min = value;
    else if (value > max) max = value;
  }
  return { min, range: max - min };
}

function bitsOf(fields: Field[]): number {
  return fields.reduce((sum, { bits }) => sum + bits, 0);
}

/** Shares out the keys that vary, in order, among as few words as hold them. */
function intoWords(keys: KeyColumn[]): Field[][] {
  const words: Field[][] = [];
  for (const key of keys) {
    const { min, range } = measure(key);
    if (range === 0) continue;
    const field = { key, min, bits: WORD_BITS - Math.clz32(range) };
    const last = words.at(-1);
    if (last && bitsOf(last) + field.bits <= WORD_BITS) last.push(field);
    else words.push([field]);
  }
  return words;
}

function pack(fields: Field[], { places, words }: Pairs): void {
  words.fill(0);
  for (const { key, min, bits } of fields) {
    for (let at = 0; at < places.length; at++) words[at] = (words[at]! << bits) | (key[places[at]!]! - min);
  }
}

function sortByDigit({ places, words }: Pairs, { places: toPlaces, words: toWords }: Pairs, shift: number): void {
  const starts = new Int32Array(DIGIT_MASK + 2);
  for (let at = 0; at < words.length; at++) starts[((words[at]! >>> shift) & DIGIT_MASK) + 1]!++;
  for (let digit = 1; digit < starts.length; digit++) starts[digit]! += starts[digit - 1]!;
  for (let at = 0; at < words.length; at++) {
    const word = words[at]!;
    const next = starts[(word >>> shift) & DIGIT_MASK]!++;
    toWords[next] = word;
    toPlaces[next] = places[at]!;
  }
}

function markChanges(words: Int32Array, marks: Uint8Array): void {
  for (let at = 1; at < words.length; at++) if (words[at] !== words[at - 1]) marks[at] = 1;
}
