export type Texts = readonly (string | null)[];

/** Texts as UTF-8, one after another, and the length of each in bytes. */
export interface EncodedTexts {
  lengths: Int32Array;
  bytes: Buffer;
}

export function concatenateTexts(parts: EncodedTexts[]): EncodedTexts {
  const lengths = new Int32Array(parts.reduce((sum, part) => sum + part.lengths.length, 0));
  let start = 0;
  for (const part of parts) {
    lengths.set(part.lengths, start);
    start += part.lengths.length;
  }
  return { lengths, bytes: Buffer.concat(parts.map(({ bytes }) => bytes)) };
}

/** So many texts that are all null. */
export const noTexts = (count: number): EncodedTexts => ({ lengths: new Int32Array(count), bytes: Buffer.alloc(0) });

export function encodeTexts(values: Texts | EncodedTexts): EncodedTexts {
  if ('bytes' in values) return values;
  const joined = values.join('');
  const bytes = Buffer.from(joined);
  const isAscii = bytes.length === joined.length;
  const lengths = new Int32Array(values.length);
  for (let index = 0; index < values.length; index++) {
    const text = values[index] ?? '';
    lengths[index] = isAscii ? text.length : Buffer.byteLength(text);
  }
  return { lengths, bytes };
}
