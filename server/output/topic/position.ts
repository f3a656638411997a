// A position says what the topic holds. Kafka commits it with the records, and the store keeps a copy, so that the two
// can be compared after a crash or a restore.
import { randomBytes } from 'node:crypto';
import { AppError } from '@/server/errors';

/** Kafka keeps 4 KB with an offset. */
const MOST_SERIES_NOTED = 30;

/** The log's entries from `from` up to the next series have ids with this prefix. */
interface Series {
  prefix: string;
  from: number;
  /** Versions of these clicks that a store has sent and a restore has forgotten. */
  skippedVersions: number;
}

/** The ids of entries from `from` and below `to`. */
export interface IdRange {
  prefix: string;
  from: number;
  to: number;
}

export interface Position {
  /** Random, and new for each transaction. */
  token: string;
  sentBelow: number;
  sentChanges: number;
  /** One more than the highest entry that was sent. */
  end: number;
  highestVersion: number;
  series: Series[];
  /** Ids that wait for their tombstones, because the store was restored to a time before those clicks. */
  withdrawn: IdRange[];
}

export const randomName = (): string => randomBytes(4).toString('hex');

const newSeries = (from: number): Series => ({ prefix: randomName(), from, skippedVersions: 0 });

export function firstPosition(): Position {
  const zeros = { sentBelow: 0, sentChanges: 0, end: 0 };
  return { token: randomName(), ...zeros, highestVersion: 1, series: [newSeries(0)], withdrawn: [] };
}

export function seriesOf({ series }: Position, entry: number): Series {
  return series.findLast(({ from }) => from <= entry)!;
}

export function noteOf(position: Position): string {
  return JSON.stringify({ ...position, series: position.series.slice(-MOST_SERIES_NOTED) });
}

/**
 * Where to go on from. If Kafka's position is not one that this store knows, the store may have been restored, and may
 * give an entry's number to another click. So what it has not sent gets new ids, and what the topic has of that is withdrawn.
 */
export function resume(sent: Position, reserved: Position | null, inKafka: Position | null): Position {
  const known = [sent, reserved].find((position) => position && position.token === inKafka?.token);
  if (known) return known;
  const furthest = inKafka ?? reserved ?? sent;
  const kept = sent.series.filter(({ from }) => from < sent.end);
  const endOf = (series: Series[], prefix: string, end: number): number | undefined => {
    const index = series.findIndex((each) => each.prefix === prefix);
    return index < 0 ? undefined : (series[index + 1]?.from ?? end);
  };
  const withdrawn = furthest.series.map(({ prefix, from }) => {
    const keptEnd = endOf(kept, prefix, sent.end);
    if (keptEnd === undefined && from < sent.end) {
      const fix = 'set KAFKA_OUTPUT_TOPIC to a new topic';
      throw new AppError('output_diverged', `The topic has followed another copy of this store; ${fix}.`);
    }
    return { prefix, from: keptEnd ?? from, to: endOf(furthest.series, prefix, furthest.end)! };
  });
  const highestVersion = Math.max(sent.highestVersion, furthest.highestVersion);
  const skipped = furthest.sentChanges > sent.sentChanges ? { skippedVersions: highestVersion - 1 } : {};
  const waiting = [...sent.withdrawn, ...furthest.withdrawn, ...withdrawn].filter(({ from, to }) => from < to);
  return {
    ...sent,
    token: randomName(),
    highestVersion,
    series: [...kept.map((each) => ({ ...each, ...skipped })), newSeries(sent.end)],
    withdrawn: [...new Map(waiting.map((range) => [JSON.stringify(range), range])).values()],
  };
}
