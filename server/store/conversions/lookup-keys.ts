// A conversion's click is looked for by one text: its click id, or else its user. Hashes of those texts let the search
// pass over most clicks, and most rows of the log, without making a string.
import type { EncodedTexts } from '@/server/columns/encoded-texts';
import type { StoredConversion } from './rows';

export const LOOKUP_FIELDS = ['clickId', 'user'] as const;
export type LookupField = (typeof LOOKUP_FIELDS)[number];

type Named = Pick<StoredConversion, 'clickId' | 'user' | 'click'>;

/** The text is null for an erased conversion that had no click. */
export function lookupOf({ clickId, user, click }: Named): { field: LookupField; text: string | null } {
  return clickId === null ? { field: 'user', text: user ?? click?.user ?? null } : { field: 'clickId', text: clickId };
}

const SEEDS: Record<LookupField, number> = { clickId: 0x2545f491, user: 0x811c9dc5 | 0 };

/** FNV-1a, mixed so that every bit depends on the last bytes. The values are stored, so this must never change. */
export function hashTexts(field: LookupField, { lengths, bytes }: EncodedTexts): Int32Array {
  const hashes = new Int32Array(lengths.length);
  const seed = SEEDS[field];
  for (let index = 0, at = 0; index < lengths.length; index++) {
    let hash = seed;
    for (const end = at + lengths[index]!; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hashes[index] = hash ^ (hash >>> 13);
  }
  return hashes;
}

export function lookupHashOf(conversion: Named): number {
  const { field, text } = lookupOf(conversion);
  const bytes = Buffer.from(text ?? '');
  return hashTexts(field, { lengths: Int32Array.of(bytes.length), bytes })[0]!;
}
