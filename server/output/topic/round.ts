// One round is what one Kafka transaction sends: new clicks, then changes of earlier ones, then withdrawn ids.
import { byName, LABEL_NAMES, PERSONAL_NAMES } from '@/lib/fields';
import { type KeyedClick, nameClicks } from '@/server/dashboard/click-log/name-clicks';
import type { KeyedRecord } from '@/server/sources/kafka/client/transactions';
import { readLogRows } from '@/server/store/click-log/rows';
import { OpenedRow } from '@/server/store/corrections/log-row';
import { countChanges, getOutputChange } from '@/server/store/output/changes';
import { listUnsentRows, type OutputState } from '@/server/store/output/topic';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { type Position, randomName, seriesOf } from './position';

/** A round ends with the row or the change that reaches this many records. */
const ROUND_RECORDS = 20_000;
/** Each change reads a whole row of the log. */
const ROUND_CHANGES = 10;
const CLICKS_NAMED_AT_ONCE = 2000;
/** With three bytes to a character, this stays under the broker's default of 1 MB for a batch. */
const BATCH_CHARACTERS = 300_000;

interface Version {
  id: string;
  version: number;
  row: OpenedRow;
  index: number;
}

export interface Round {
  /** Where the topic stands once the round is committed. */
  position: Position;
  versions: Version[];
  tombstones: string[];
}

/** Call under the log's lock. Rows that an earlier try reserved are all sent again, before any change to them. */
export async function planRound(db: Session, state: OutputState, from: Position): Promise<Round> {
  const position = { ...from, token: randomName() };
  const round: Round = { position, versions: [], tombstones: [] };
  const idOf = (entry: number): string => `${seriesOf(position, entry).prefix}-${entry}`;
  const size = (): number => round.versions.length + round.tombstones.length;

  const unsent = await listUnsentRows(db, state, ROUND_RECORDS);
  for (const stored of unsent.ids.length > 0 ? await readLogRows(db, unsent.ids) : []) {
    const row = new OpenedRow(stored);
    for (let index = 0; index < stored.entries; index++)
      round.versions.push({ id: idOf(row.number(index)), version: 1, row, index });
    position.end = Math.max(position.end, row.number(stored.entries - 1) + 1);
  }
  position.sentBelow = unsent.below;

  // One change is always taken, so that a backlog of new clicks cannot hold up an erasure.
  while (position.sentChanges < Math.min(state.changes, from.sentChanges + ROUND_CHANGES)) {
    const change = await getOutputChange(db, position.sentChanges++);
    if (change.isRemoval) for (const entry of change.entries) round.tombstones.push(idOf(entry));
    // A click that is no longer in its row has a removal further on.
    else
      for (const stored of await readLogRows(db, [change.rowId])) {
        const [row, counts] = [new OpenedRow(stored), await countChanges(db, change)];
        for (let index = 0; index < stored.entries; index++) {
          const entry = row.number(index);
          if (!counts.has(entry)) continue;
          const version = 1 + seriesOf(position, entry).skippedVersions + counts.get(entry)!;
          round.versions.push({ id: idOf(entry), version, row, index });
          position.highestVersion = Math.max(position.highestVersion, version);
        }
      }
    if (size() >= ROUND_RECORDS) break;
  }

  const [range, ...later] = from.withdrawn;
  if (range) {
    const to = Math.min(range.to, range.from + ROUND_RECORDS);
    for (let entry = range.from; entry < to; entry++) round.tombstones.push(`${range.prefix}-${entry}`);
    position.withdrawn = to < range.to ? [{ ...range, from: to }, ...later] : later;
  }
  return round;
}

/** The round's records, in lists that each fit one request. */
export async function* recordsOf(store: Store, { versions, tombstones }: Round): AsyncGenerator<KeyedRecord[]> {
  for (const chunk of slicesOf(versions)) {
    const clicks = await store.read((db) => nameClicks(db, chunk.map(keyedClick), 'en'));
    let [batch, characters] = [[] as KeyedRecord[], 0];
    for (const [at, { id, version }] of chunk.entries()) {
      const value = JSON.stringify({ id, version, ...clicks[at] });
      batch.push({ key: id, value });
      if ((characters += value.length) < BATCH_CHARACTERS) continue;
      yield batch;
      [batch, characters] = [[], 0];
    }
    if (batch.length > 0) yield batch;
  }
  for (const keys of slicesOf(tombstones)) yield keys.map((key) => ({ key, value: null }));
}

function* slicesOf<Item>(items: Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += CLICKS_NAMED_AT_ONCE)
    yield items.slice(start, start + CLICKS_NAMED_AT_ONCE);
}

function keyedClick({ row, index }: Version): KeyedClick {
  const { facts, details } = row;
  return {
    entry: row.number(index),
    userId: row.user(index),
    verdict: row.verdict(index),
    source: row.stored.source,
    ...byName(['time', 'city', 'ad', ...LABEL_NAMES], (name) => facts[name][index]!),
    ...byName(PERSONAL_NAMES, (name) => details[name][index] ?? null),
  };
}
