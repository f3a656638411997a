// Notices the changes that a fetch does not: a leader that is cut off and does not know that it has been replaced, and a
// position that was set by hand while its partition is idle or paused.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@/server/errors';
import { scaled } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';
import { getKafkaPositions, isSamePosition } from '@/server/store/kafka/offsets';
import type { PartitionState } from './batcher';
import { type ClientOptions, KafkaClient } from './client/client';
import { getLayout, type Layout, type LedPartition, NO_EPOCH } from './client/topics';
import type { OpenedPartitions } from './positions/open-partitions';

const CHECK_MS = scaled(3000);

export interface Round<State = PartitionState & LedPartition> extends Pick<OpenedPartitions, 'layout' | 'paused'> {
  states: State[];
}

/** Resolves when the round must begin again, to the newer layout if that is why. It rejects only after `stop`. */
export async function untilOutdated(
  runtime: Runtime,
  clientOptions: ClientOptions,
  round: Round,
  stop: AbortSignal,
): Promise<Layout | undefined> {
  // Each broker is asked in turn, since any one of them may be out of date.
  const brokers = [...new Set([...clientOptions.brokers, ...round.states.map(({ leader }) => leader)])];
  // A fetch that waits for records holds up its connection, so this needs its own.
  let client: KafkaClient | undefined;
  try {
    for (let check = 0; ; check++) {
      await sleep(CHECK_MS, undefined, { signal: stop });
      client ??= new KafkaClient(clientOptions, stop);
      try {
        if (await hasPositionMoved(runtime, round)) return undefined;
        const layout = await getLayout(client, [...round.layout.keys()], brokers[check % brokers.length]);
        if (round.states.some((state) => hasNewLeader(layout, state))) return layout;
      } catch (error) {
        runtime.log.debug(`Kafka's leaders could not be checked (${messageOf(error)}).`);
        client.close();
        client = undefined;
      }
    }
  } finally {
    client?.close();
  }
}

export function hasNewLeader(layout: Layout, { topic, partition, leader, leaderEpoch }: LedPartition): boolean {
  const now = layout.get(topic)?.[partition];
  if (!now) return false;
  return now.leaderEpoch === NO_EPOCH ? now.leader !== leader : now.leaderEpoch > leaderEpoch;
}

/** A busy partition is left out. Its next commit makes the same check. */
async function hasPositionMoved({ store }: Runtime, { states, paused }: Round): Promise<boolean> {
  const before = states.map(({ stored }) => stored);
  const positions = await store.read(getKafkaPositions);
  const idle = states.filter(({ offset }, index) => offset === before[index]!.offset);
  return [...idle, ...paused].some(({ source, stored }) => !isSamePosition(positions.get(source), stored));
}
