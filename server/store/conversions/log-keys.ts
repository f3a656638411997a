// The click ids and users of the log's rows. A process remembers a small filter of each row that it has read, so that a
// conversion whose click is not there costs a few rows and not the whole log.
import type { EncodedTexts } from '@/server/columns/encoded-texts';
import { unpackEncodedDetails } from '@/server/store/click-log/entries';
import { type LogRow, versionOf } from '@/server/store/click-log/rows';
import type { OpenedRow } from '@/server/store/corrections/log-row';
import { hashTexts, type LookupField } from './lookup-keys';

/** With these, a filter wrongly admits about one hash in 1,700. */
const BITS_PER_ENTRY = 16;
const PROBES = 8;
/** Enough for the users and the click ids of 64 million clicks. Older rows have no filter, and are read. */
const MAX_FILTER_BYTES = 256 << 20;

/** One row's texts of one field. */
export class RowKeys {
  readonly hashes: Int32Array;
  private starts: Int32Array | undefined;

  constructor(
    field: LookupField,
    private readonly texts: EncodedTexts,
  ) {
    this.hashes = hashTexts(field, texts);
  }

  textAt(index: number): string {
    const { lengths, bytes } = this.texts;
    if (!this.starts) {
      this.starts = new Int32Array(lengths.length);
      for (let at = 1; at < lengths.length; at++) this.starts[at] = this.starts[at - 1]! + lengths[at - 1]!;
    }
    return bytes.toString('utf8', this.starts[index], this.starts[index]! + lengths[index]!);
  }
}

/** A field that no click of the row has is undefined. */
export interface KeyedRow {
  row: OpenedRow;
  user: RowKeys;
  clickId: RowKeys | undefined;
}

export function readKeys(row: OpenedRow): KeyedRow {
  const { user, clickId } = unpackEncodedDetails(row.stored.details, row.stored.entries);
  return { row, user: new RowKeys('user', user!), clickId: clickId && new RowKeys('clickId', clickId) };
}

/** A Bloom filter. */
class HashFilter {
  private readonly words: Int32Array;
  /** Scales a probe's 32 bits to the number of bits that there are. */
  private readonly scale: number;

  constructor(hashes: Int32Array) {
    const words = (this.words = new Int32Array(Math.ceil((hashes.length * BITS_PER_ENTRY) / 32)));
    const scale = (this.scale = words.length / 2 ** 27);
    for (let index = 0; index < hashes.length; index++) {
      let hash = hashes[index]!;
      for (let probe = 0; probe < PROBES; probe++, hash = nextProbe(hash)) {
        const bit = ((hash >>> 0) * scale) | 0;
        words[bit >>> 5]! |= 1 << bit;
      }
    }
  }

  get bytes(): number {
    return this.words.byteLength;
  }

  mayHave(hash: number): boolean {
    const { words, scale } = this;
    if (words.length === 0) return false;
    for (let probe = 0; probe < PROBES; probe++, hash = nextProbe(hash)) {
      const bit = ((hash >>> 0) * scale) | 0;
      if ((words[bit >>> 5]! & (1 << bit)) === 0) return false;
    }
    return true;
  }
}

const nextProbe = (hash: number): number => (Math.imul(hash, 0x2c9277b5) + 0x3c6ef35f) | 0;

export type RowFilter = Partial<Record<LookupField, HashFilter>>;

export class RowFilters {
  private filters = new Map<string, RowFilter>();
  private bytes = 0;

  of(row: LogRow): RowFilter {
    return this.filters.get(versionOf(row)) ?? {};
  }

  remember(keyed: KeyedRow, fields: Iterable<LookupField>): void {
    const filter = this.of(keyed.row.stored);
    for (const field of fields) {
      if (filter[field] || this.bytes > MAX_FILTER_BYTES) continue;
      filter[field] = new HashFilter(keyed[field]?.hashes ?? new Int32Array());
      this.bytes += filter[field].bytes;
      this.filters.set(versionOf(keyed.row.stored), filter);
    }
  }

  /** `rows` are all that the log has, newest first. It leaves a little room, so that new rows replace the oldest. */
  keepOnly(rows: LogRow[]): void {
    const kept = new Map<string, RowFilter>();
    this.bytes = 0;
    for (const row of rows) {
      const filter = this.filters.get(versionOf(row));
      if (!filter || this.bytes > 0.95 * MAX_FILTER_BYTES) continue;
      kept.set(versionOf(row), filter);
      this.bytes += (filter.user?.bytes ?? 0) + (filter.clickId?.bytes ?? 0);
    }
    this.filters = kept;
  }
}
