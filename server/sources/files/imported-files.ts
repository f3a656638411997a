// A file is known by its content. Each import leaves an entry among the store's positions: "the lines up to N were taken
// from a file whose first L bytes have this hash". Any file that begins with those bytes goes on after line N.
//
// Entries are named by the hash of the file's first line and a number. An unfinished entry is updated. A finished one
// is kept, and the next number is used. Both writes are a compare-and-set, so two imports at once never count a line twice.
// The entry of an import that was taken out stays too, so that its number is never used again, but no file continues it.
import { createHash } from 'node:crypto';
import { Refusal } from '@/server/errors';
import { getPositions, type Position } from '@/server/store/batch/positions';
import type { ImportMark } from '@/server/store/corrections/imports';
import type { Store } from '@/server/store/store';
import { Fingerprint, landmarkLength } from './fingerprint';
import type { InputFile } from './input-file';

export const FIRST_LINE_BYTES = 256;

/** A position's mark, as JSON. Its offset is the length that `hash` covers. */
export interface Entry extends ImportMark {
  hash: string;
  landmarks: string[];
  /** The last line that was taken. */
  line: number;
  /** It was imported although it was known. */
  again: boolean;
  /** Set when the last line had no line end, and so may have been half written. */
  tail?: { length: number; rejected: boolean };
}

/** Where an import starts, and the position that it moves. */
export interface Claim {
  source: string;
  from: Position | null;
  /** The furthest earlier import of this file's content. */
  earlier: (Entry & { length: number }) | undefined;
  /** An imported file with the same first `bytes`, which this file does not continue. With `within`, this one seems to be a prefix of it. */
  similar: { entry: Entry; bytes: number; within: boolean } | undefined;
  /** A longer import has the same first line, and nothing so far tells the two apart. */
  mayBeStartOfKnown: boolean;
}

function keyPrefixOf(head: Buffer): string {
  // UTF-16 pads a line end with a zero byte, which must not tell a line that has one from the same line without.
  const [firstLine = ''] = head
    .toString('latin1', 0, FIRST_LINE_BYTES)
    .replaceAll('\0', '')
    .split(/[\r\n]/);
  return `file:${createHash('sha256').update(firstLine).digest('hex').slice(0, 32)}:`;
}

/** With `again`, only an interrupted import that was also made with it is continued. */
export async function claimFile(store: Store, file: InputFile, again: boolean = false): Promise<Claim> {
  const keyPrefix = keyPrefixOf(await file.head());
  // The positions are read before the bytes, so that a growing file is never shorter than what another reader has taken.
  const positions = await store.read((db) => getPositions(db, keyPrefix));
  const known = shortestFirst(positions).filter(
    ({ entry }) => entry.undo !== 'undone' && (!again || (entry.again && !entry.finished)),
  );
  const { hashes, landmarks } = await prefixHashes(
    file,
    known.map(({ position }) => position.offset),
  );
  if (known.some(({ entry }, index) => entry.undo && entry.hash === hashes[index])) {
    const message = {
      en: `An import of ${file.name} is being taken out; import it again when "adpulse correct list" shows that this is done.`,
      zh: `${file.name} 的一次导入正在撤销，请等“更正”页面显示完成后再导入。`,
    };
    throw new Refusal('import_being_undone', message, 409);
  }
  const furthest = known
    .filter(({ entry }, index) => entry.hash === hashes[index])
    .sort(
      (a, b) =>
        a.entry.line - b.entry.line || a.position.offset - b.position.offset || +a.entry.finished - +b.entry.finished,
    )
    .at(-1);
  const compared = known.map(({ entry }, index) => {
    const shared = entry.landmarks.filter((landmark, at) => landmark === landmarks[at]).length;
    return { entry, bytes: landmarkLength(shared), within: index >= hashes.length && shared === landmarks.length };
  });
  const similar = compared
    .filter(({ bytes }) => bytes > (furthest?.position.offset ?? 0))
    .sort((a, b) => a.bytes - b.bytes)
    .at(-1);
  const continued = furthest && !furthest.entry.finished ? furthest : undefined;
  return {
    source: continued?.source ?? `${keyPrefix}${positions.size}`,
    from: continued?.position ?? null,
    earlier: furthest && { ...furthest.entry, length: furthest.position.offset },
    similar,
    mayBeStartOfKnown: compared.some(({ within }) => within),
  };
}

/**
 * The import that went furthest into this file. Of several that went equally far, it is the latest that is not taken
 * out. An import of only the file's start is never chosen in its place, so undoing a file twice changes nothing more.
 */
export async function findImportOf(store: Store, file: InputFile): Promise<string | undefined> {
  const keyPrefix = keyPrefixOf(await file.head());
  const known = shortestFirst(await store.read((db) => getPositions(db, keyPrefix)));
  const { hashes } = await prefixHashes(
    file,
    known.map(({ position }) => position.offset),
  );
  const matching = known
    .filter(({ entry }, index) => entry.hash === hashes[index])
    .sort((a, b) => Number(b.source.slice(keyPrefix.length)) - Number(a.source.slice(keyPrefix.length)));
  // An import that stopped early may have come after a whole one that was taken out.
  const furthest = Math.max(...matching.map(({ position }) => position.offset));
  const standing = matching.find(
    ({ entry, position }, index) =>
      entry.undo !== 'undone' && (position.offset === furthest || (index === 0 && !entry.finished)),
  );
  return (standing ?? matching.find(({ position }) => position.offset === furthest))?.source;
}

function shortestFirst(positions: Map<string, Position>): { source: string; position: Position; entry: Entry }[] {
  return [...positions]
    .map(([source, position]) => ({ source, position, entry: JSON.parse(position.mark) as Entry }))
    .sort((a, b) => a.position.offset - b.position.offset);
}

/** The hash of the file's first bytes at each of the ascending lengths that it reaches. */
async function prefixHashes(file: InputFile, lengths: number[]): Promise<{ hashes: string[]; landmarks: string[] }> {
  const hashes: string[] = [];
  const fingerprint = new Fingerprint();
  for await (let chunk of lengths.length > 0 ? file.bytes() : []) {
    for (let next; (next = lengths[hashes.length]) !== undefined && next <= fingerprint.length + chunk.length;) {
      const missing = next - fingerprint.length;
      fingerprint.add(chunk.subarray(0, missing));
      chunk = chunk.subarray(missing);
      hashes.push(fingerprint.hash);
    }
    if (hashes.length === lengths.length) break;
    fingerprint.add(chunk);
  }
  return { hashes, landmarks: fingerprint.landmarks };
}
