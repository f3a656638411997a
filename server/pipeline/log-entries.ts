// Cuts a batch into rows of the click log. They are packed while the database works on the batch's counts, since only
// their ids and verdicts have to wait for the batch to be judged.
import { NO_COST } from '@/lib/click';
import { byName, PERSONAL_NAMES } from '@/lib/fields';
import { type EncodedTexts, encodeTexts, noTexts } from '@/server/columns/encoded-texts';
import { allIndexes, pick } from '@/server/columns/grouping';
import { type KeyColumn, sortIntoGroups } from '@/server/columns/radix-sort';
import { type Details, type FactsToPack, packVerdicts } from '@/server/store/click-log/entries';
import {
  ENTRY_BYTES,
  insertLogRow,
  type LogKind,
  MAX_ROW_BYTES,
  type PackedEntries,
  packEntries,
  type WholeRow,
} from '@/server/store/click-log/rows';
import type { Session } from '@/server/store/session';
import type { Batch } from './batch';
import type { ClickColumns } from './click-columns';
import { VERDICT_NAMES } from './verdicts';

const MAX_SOURCE_LENGTH = 255;
const ROWS_PER_INSERT = 500;

export interface PackedRow {
  day: number;
  kind: LogKind;
  source: string;
  /** Its clicks' indexes in the batch. */
  indexes: Int32Array;
  packed: PackedEntries;
}

/** With `counts`, the batch's entries are not clicks but that many impressions each. */
export async function packRows(batch: Batch, counts?: Int32Array): Promise<PackedRow[]> {
  const { sources, source } = sourceKeys(batch);
  const { sorted, bounds } = sortIntoGroups(allIndexes(batch.clicks.length), [batch.day, source]);
  const rows: PackedRow[] = [];
  for (let group = 1; group < bounds.length; group++) {
    for (let start = bounds[group - 1]!; start < bounds[group]!;) {
      const details = takeDetails(batch, sorted.subarray(start, bounds[group]));
      const indexes = sorted.subarray(start, (start += details.user.lengths.length));
      rows.push({
        day: batch.day[indexes[0]!]!,
        kind: counts ? 'impressions' : 'clicks',
        source: sources[source[indexes[0]!]!]!.slice(0, MAX_SOURCE_LENGTH).toWellFormed(),
        indexes,
        packed: await packEntries(factsOf(batch, indexes, counts), details),
      });
    }
  }
  return rows;
}

/** `firstId` is the number of the first entry. Call with the control row locked. */
export async function appendRows(db: Session, rows: PackedRow[], verdicts: Uint8Array, firstId: number): Promise<void> {
  const writtenAt = Date.now();
  // A batch over many days has many small rows, and most of them have the same verdicts.
  const packedVerdicts = new Map<string, Buffer>();
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    const whole: WholeRow[] = [];
    for (const { indexes, packed, ...row } of rows.slice(start, start + ROWS_PER_INSERT)) {
      const codes = Buffer.alloc(indexes.length);
      if (row.kind === 'clicks') for (let at = 0; at < codes.length; at++) codes[at] = verdicts[indexes[at]!]!;
      const key = codes.toString('latin1');
      if (!packedVerdicts.has(key))
        packedVerdicts.set(key, await packVerdicts({ names: VERDICT_NAMES, indexes: codes }));
      // Entries are numbered in arrival order, so the rows of a batch may overlap. Impressions come after the clicks.
      const id = firstId + (row.kind === 'clicks' ? 0 : verdicts.length) + indexes[0]!;
      whole.push({ ...row, ...packed, id, writtenAt, verdicts: packedVerdicts.get(key)! });
    }
    await insertLogRow(db, ...whole);
  }
}

function sourceKeys({ clicks }: Batch): { sources: string[]; source: KeyColumn } {
  const sources = [...new Set(clicks.origins.map(({ name }) => name))];
  const source = new Int32Array(clicks.length);
  clicks.origins.forEach(({ name, start }, at) =>
    source.fill(sources.indexOf(name), start, clicks.origins[at + 1]?.start),
  );
  return { sources, source };
}

/** The details of as many of these clicks as fit one row. */
function takeDetails({ clicks }: Batch, indexes: Int32Array): Record<keyof Details, EncodedTexts> {
  const { users, optional } = clicks;
  // A first guess takes a byte for each character. If that makes the row too large, it is tried again with fewer.
  for (let length = countFitting(clicks, indexes); ; length = Math.ceil(length / 2)) {
    const taken = indexes.subarray(0, length);
    const numbers = pick(clicks.user, taken);
    const none = noTexts(length);
    const encode = (values: (string | null)[]): EncodedTexts =>
      values.length === 0 ? none : encodeTexts(Array.from(taken, (index) => values[index] ?? null));
    const details = { user: users.encode(numbers), ...byName(PERSONAL_NAMES, (name) => encode(optional[name])) };
    const size = Object.values(details).reduce((sum, { bytes }) => sum + bytes.length, length * ENTRY_BYTES);
    if (size <= MAX_ROW_BYTES || length === 1) return details;
  }
}

function countFitting({ user, users: { starts }, optional }: ClickColumns, indexes: Int32Array): number {
  const texts = PERSONAL_NAMES.map((name) => optional[name]).filter((values) => values.length > 0);
  let size = 0;
  for (let count = 0; count < indexes.length; count++) {
    const index = indexes[count]!;
    size += ENTRY_BYTES + starts[user[index]! + 1]! - starts[user[index]!]!;
    for (let at = 0; at < texts.length; at++) size += texts[at]![index]?.length ?? 0;
    if (size > MAX_ROW_BYTES) return Math.max(1, count);
  }
  return indexes.length;
}

function factsOf(batch: Batch, indexes: Int32Array, counts: Int32Array | undefined): FactsToPack {
  const { length } = indexes;
  const { costs } = batch.clicks;
  const offset = new Float64Array(length);
  const time = new Float64Array(length);
  for (let at = 0; at < length; at++) {
    offset[at] = indexes[at]! - indexes[0]!;
    time[at] = batch.clicks.time[indexes[at]!]!;
  }
  return {
    offset,
    time,
    province: pick(batch.province, indexes),
    city: pick(batch.city, indexes),
    ad: pick(batch.ad, indexes),
    ...Object.fromEntries([...batch.labels].map(([field, keys]) => [field, pick(keys, indexes)])),
    count: counts ? pick(counts, indexes) : new Int32Array(length).fill(1),
    cost: costs.length > 0 ? Float64Array.from(indexes, (index) => costs[index] ?? NO_COST) : undefined,
  };
}
