// A file is known by its content. Each import leaves an entry among the store's positions: "these lines were taken
// from a file whose first L bytes have this hash". Any file that begins with those bytes leaves those lines out.
//
// Entries are named by the hash of the file's first line and a number. An unfinished entry is updated. A finished one
// is kept, and the next number is used. Both writes are a compare-and-set, so two imports at once never count a line twice.
// The entry of an import that was undone stays too, so that its number is never used again, but its lines are not known.
import { createHash } from 'node:crypto';
import { Refusal } from '@/server/errors';
import { getPositions, type Position } from '@/server/store/batch/positions';
import { findImport, findUndoTimes, type ImportProof } from '@/server/store/corrections/imports';
import type { Store } from '@/server/store/store';
import { Fingerprint, landmarkLength } from './fingerprint';
import type { InputFile } from './input-file';
import { KnownLines, type LineRange, type TakenLines } from './known-lines';

export const FIRST_LINE_BYTES = 256;

const ID_PREFIX = 'file:';

/** A position's proof, as JSON. Its offset is the length that `hash` covers. */
export interface Entry extends ImportProof, TakenLines {
  hash: string;
  landmarks: string[];
  /** It was imported although it was known. */
  again: boolean;
}

interface StoredEntry {
  source: string;
  position: Position;
  entry: Entry;
}

/** What an import leaves out, and the position that it moves. */
export interface Claim {
  source: string;
  from: Position | null;
  /** The lines that the position's own import has taken so far. */
  taken: LineRange[];
  /** That import was told to count the file again. */
  goesOnAgain: boolean;
  /** The ids of the standing imports of this file's content, and the lines that they took. */
  imports: Set<string>;
  known: KnownLines;
  /** The one of them that read furthest. */
  earlier: (Entry & { length: number }) | undefined;
  /** An imported file with the same first `bytes`, which this file does not continue. */
  similar: { entry: Entry; bytes: number } | undefined;
  /** The imports of longer files of which this one seems to be the start. */
  longer: StoredEntry[];
  /** A longer import has the same first line, and nothing so far tells the two apart. */
  mayBeStartOfKnown: boolean;
}

export const UNKNOWN_FILE: Claim = {
  source: '',
  from: null,
  taken: [],
  goesOnAgain: false,
  imports: new Set(),
  known: new KnownLines([]),
  earlier: undefined,
  similar: undefined,
  longer: [],
  mayBeStartOfKnown: false,
};

export function isImportId(source: string): boolean {
  return source.startsWith(ID_PREFIX);
}

function numberOf({ source }: StoredEntry): number {
  return Number(source.slice(source.lastIndexOf(':') + 1));
}

/** One file may be imported once for its clicks and once for its conversions. */
async function keyPrefixOf(file: InputFile): Promise<string> {
  // UTF-16 pads a line end with a zero byte, which must not tell a line that has one from the same line without.
  const [firstLine = ''] = (await file.head())
    .toString('latin1', 0, FIRST_LINE_BYTES)
    .replaceAll('\0', '')
    .split(/[\r\n]/);
  const named = file.holds === 'clicks' ? firstLine : `${file.holds}\n${firstLine}`;
  return `${ID_PREFIX}${createHash('sha256').update(named).digest('hex').slice(0, 32)}:`;
}

/** With `again`, only an interrupted import that was also made with it is continued. */
export async function claimFile(store: Store, file: InputFile, again: boolean = false): Promise<Claim> {
  const keyPrefix = await keyPrefixOf(file);
  // The positions are read before the bytes, so that a growing file is never shorter than what another reader has taken.
  const positions = await store.read((db) => getPositions(db, keyPrefix));
  const all = shortestFirst(positions).filter(({ entry }) => !again || (entry.again && !entry.finished));
  const { hashes, landmarks } = await prefixHashes(
    file,
    all.map(({ position }) => position.offset),
  );
  const matching = all.filter(({ entry }, index) => entry.hash === hashes[index]);
  if (matching.some(({ entry }) => entry.undo === 'undoing')) {
    const message = {
      en: `An import of ${file.name} is being taken out; import it again when "adpulse correct list" shows that this is done.`,
      zh: `${file.name} 的一次导入正在撤销，请等“更正”页面显示完成后再导入。`,
    };
    throw new Refusal('import_being_undone', message, 409);
  }
  // Of imports that read equally far, the one that may still be running comes last, so that this one shares its position.
  const rank = ({ entry }: StoredEntry): number => (entry.finished ? 1 : entry.again ? 0 : 2);
  const standing = (await withLinesOfOldEntries(store, matching))
    .filter(({ entry }) => !entry.undo)
    .sort((a, b) => a.entry.line - b.entry.line || a.position.offset - b.position.offset || rank(a) - rank(b));
  const furthest = standing.at(-1);
  const compared = all.flatMap((stored, index) => {
    if (stored.entry.undo === 'undone') return [];
    const shared = stored.entry.landmarks.filter((landmark, at) => landmark === landmarks[at]).length;
    return { ...stored, bytes: landmarkLength(shared), within: index >= hashes.length && shared === landmarks.length };
  });
  const similar = compared
    .filter(({ bytes }) => bytes > (furthest?.position.offset ?? 0))
    .sort((a, b) => a.bytes - b.bytes);
  const continued = furthest && !furthest.entry.finished ? furthest : undefined;
  return {
    source: continued?.source ?? `${keyPrefix}${positions.size}`,
    from: continued?.position ?? null,
    taken: continued?.entry.taken ?? [],
    goesOnAgain: continued?.entry.again ?? false,
    imports: new Set(standing.map(({ source }) => source)),
    known: new KnownLines(standing.map(({ entry }) => entry)),
    earlier: furthest && { ...furthest.entry, length: furthest.position.offset },
    similar: similar.at(-1),
    longer: similar.filter(({ within }) => within),
    mayBeStartOfKnown: compared.some(({ within }) => within),
  };
}

/**
 * Releases up to 1.1.0 stored only an import's last line. Such an import began after the lines of the imports that
 * stood when it started, which makes a difference once one of those has been undone.
 */
async function withLinesOfOldEntries(store: Store, matching: StoredEntry[]): Promise<StoredEntry[]> {
  if (!matching.some(({ entry }) => entry.undo)) return matching;
  const undoneAt = await store.read(findUndoTimes);
  const result: StoredEntry[] = [];
  for (const stored of matching) {
    const { source, position, entry } = stored;
    const isOld = !entry.undo && !entry.again && !('taken' in JSON.parse(position.proof));
    const startedAt = isOld ? (await store.read((db) => findImport(db, source)))?.totals?.startedAt : undefined;
    if (startedAt === undefined) {
      result.push(stored);
      continue;
    }
    const before = matching.filter(
      (other) =>
        numberOf(other) < numberOf(stored) &&
        other.entry.line < entry.line &&
        (undoneAt.get(other.source) ?? Infinity) > startedAt,
    );
    const first = Math.max(1, ...before.map(({ entry: { line, tail } }) => (tail?.rejected ? line : line + 1)));
    result.push({ ...stored, entry: { ...entry, taken: [[first, entry.line]] } });
  }
  return result;
}

/** Whether the file begins with all the bytes of `start`, so that importing it would go on after that. */
export async function startsWith(file: InputFile, start: InputFile): Promise<boolean> {
  const fingerprint = new Fingerprint();
  for await (const chunk of start.bytes()) fingerprint.add(chunk);
  return (await prefixHashes(file, [fingerprint.length])).hashes[0] === fingerprint.hash;
}

/**
 * The import that went furthest into this file. Of several that went equally far, it is the latest that is not taken
 * out. An import of only the file's start is never chosen in its place, so undoing a file twice changes nothing more.
 */
export async function findImportOf(store: Store, file: InputFile): Promise<string | undefined> {
  const keyPrefix = await keyPrefixOf(file);
  const known = shortestFirst(await store.read((db) => getPositions(db, keyPrefix)));
  const { hashes } = await prefixHashes(
    file,
    known.map(({ position }) => position.offset),
  );
  const matching = known
    .filter(({ entry }, index) => entry.hash === hashes[index])
    .sort((a, b) => numberOf(b) - numberOf(a));
  // An import that stopped early may have come after a whole one that was taken out.
  const furthest = Math.max(...matching.map(({ position }) => position.offset));
  const standing = matching.find(
    ({ entry, position }, index) =>
      entry.undo !== 'undone' && (position.offset === furthest || (index === 0 && !entry.finished)),
  );
  return (standing ?? matching.find(({ position }) => position.offset === furthest))?.source;
}

function shortestFirst(positions: Map<string, Position>): StoredEntry[] {
  return [...positions]
    .map(([source, position]) => {
      const entry = JSON.parse(position.proof) as Entry;
      entry.taken ??= [[1, entry.line]];
      return { source, position, entry };
    })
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
