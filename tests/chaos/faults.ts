import { setTimeout as sleep } from 'node:timers/promises';
import { until } from './fleet';

/** Resolves to the seconds from the signal until every partition has been counted beyond where the instance left it. */
async function dismiss({ fleet, random, allAdvance }, signal) {
  const startedAt = performance.now();
  const instance = random.pick(fleet.instances);
  const removing = fleet.remove(instance, signal);
  await until('the instance has gone', () => instance.hasEnded || /Stopping.*Left the Kafka group/s.test(instance.log));
  // A COMMIT that was on its way must not be taken for another instance's.
  await sleep(100);
  await allAdvance();
  const seconds = (performance.now() - startedAt) / 1000;
  await removing;
  return seconds;
}

/** Waits for the next batch of any instance to reach its COMMIT, which is held back. */
async function catchCommit({ fleet }) {
  let caught;
  const disarm = () => fleet.instances.forEach(({ proxy }) => proxy.atNextCommit(undefined));
  for (const instance of fleet.instances) {
    instance.proxy.atNextCommit((commit) => {
      disarm();
      caught = { instance, commit };
    });
  }
  await until('a batch is committed', () => caught);
  return caught;
}

/** Stays paused until the others have taken all its partitions and counted on. */
async function pause({ allAdvance }, { child }) {
  child.kill('SIGSTOP');
  await sleep(100);
  await allAdvance();
  child.kill('SIGCONT');
}

/** By name: how many in a run of 50, and what it does. One that resolves to a number has timed the recovery. */
export const FAULTS = {
  'kill -9': [4, (world) => dismiss(world, 'SIGKILL')],
  SIGTERM: [6, (world) => dismiss(world, 'SIGTERM')],
  'kill -9 at COMMIT': [
    1,
    async (world) => {
      const { instance, commit } = await catchCommit(world);
      commit.loseReply();
      await world.fleet.remove(instance, 'SIGKILL');
    },
  ],
  SIGSTOP: [2, (world) => pause(world, world.random.pick(world.fleet.instances))],
  'SIGSTOP holding locks': [
    2,
    async (world) => {
      const { instance, commit } = await catchCommit(world);
      await pause(world, instance);
      commit.forward();
    },
  ],
  'broker kill and restart': [1, ({ kafka }) => kafka.restart('SIGKILL')],
  'broker restart': [1, ({ kafka }) => kafka.restart('SIGTERM')],
  'database kill and restart': [3, ({ database }) => database.restart('SIGKILL')],
  'COMMIT reply lost': [12, async (world) => (await catchCommit(world)).commit.loseReply()],
  'COMMIT lost': [5, async (world) => (await catchCommit(world)).commit.cut()],
  // As in a roll-out that renames the group: for a while, two instances read every partition.
  'instance in another group': [
    2,
    async ({ fleet, allAdvance }) => {
      const stranger = await fleet.add({ KAFKA_GROUP_ID: 'renamed' });
      for (let round = 0; round < 3; round++) await allAdvance();
      await fleet.remove(stranger, 'SIGTERM');
    },
  ],
};

/** The other 11 of the 50 are the instances that join in place of those that were ended. */
export function planFaults(random, count) {
  const deck = Object.entries(FAULTS).flatMap(([name, [share]]) => Array(share).fill(name));
  return Array.from({ length: Math.ceil(count / 50) }, () => random.shuffle(deck)).flat();
}
