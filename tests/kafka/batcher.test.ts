import { setImmediate as yieldTurn } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BATCH_LINES } from '@/server/pipeline/submission';
import { BATCH_BYTES, Batcher, StalePosition } from '@/server/sources/kafka/batcher';
import { click } from '@/tests/support/runtime';

const RUNNING = new AbortController().signal;
const readerOf = (read) => ({ read, needsSchema: () => false, takeWarnings: () => [] });
const reader = readerOf((value, into, source, offset) => into.clicks.push(click({ user: `${source}@${offset}` })));
const usersOf = ({ clicks }) => Array.from(clicks, ({ user }) => user);
const fingerprints = { add() {}, take: (offset) => ({ offset }) };
const newState = (source) => ({ source, reader, fingerprints, offset: 0, stored: { offset: 0, topicId: 'id' } });

function cursorOf(count, value = Buffer.alloc(1)) {
  return {
    value,
    start: 0,
    end: value.length,
    position: 0,
    next() {
      if (this.position === count) return false;
      this.offset = this.position++;
      return true;
    },
  };
}

/** A batcher whose commits end when the test says so. */
function slowBatcher() {
  const commits = [];
  const submit = (submission) => new Promise((resolve, reject) => commits.push({ ...submission, resolve, reject }));
  const failed = vi.fn();
  return { commits, failed, batcher: new Batcher({ submit, batchLines: BATCH_LINES }, { committed() {}, failed }) };
}

test('one batch spans the partitions and moves each from where the database has it', async () => {
  const { batcher, commits } = slowBatcher();
  const { signal } = new AbortController();
  await Promise.all([batcher.add(newState('a'), cursorOf(2), signal), batcher.add(newState('b'), cursorOf(1), signal)]);
  await expect.poll(() => commits).toHaveLength(1);
  expect(usersOf(commits[0])).toEqual(['a@0', 'a@1', 'b@0']);
  expect(commits[0]).toMatchObject({
    moves: [
      { source: 'a', from: { offset: 0, proof: 'id' }, to: { offset: 2, proof: 'id' } },
      { source: 'fingerprint:a', to: { offset: 2 } },
      { source: 'b', from: { offset: 0, proof: 'id' }, to: { offset: 1, proof: 'id' } },
      { source: 'fingerprint:b', to: { offset: 1 } },
    ],
  });
});

test.for([
  ['lines', Buffer.alloc(1), BATCH_LINES],
  ['bytes', Buffer.alloc(BATCH_BYTES / 4), 4],
])('a slow database lets one more batch fill up with %s, and then reading waits', async ([, value, full]) => {
  const { batcher, commits } = slowBatcher();
  const cursor = cursorOf(full * 3, value);
  const adding = batcher.add(newState('a'), cursor, RUNNING);
  await expect.poll(() => cursor.position - commits[0]?.clicks.length).toBe(full);
  for (let turn = 0; turn < 100; turn++) await yieldTurn();
  expect(commits).toHaveLength(1);
  expect(cursor.position).toBe(commits[0].clicks.length + full);

  const answering = setInterval(() => commits.at(-1).resolve({ status: 'committed' }));
  await adding;
  await batcher.finish();
  clearInterval(answering);
  let offset = 0;
  for (const { clicks, moves } of commits) {
    expect(clicks.at(0).user).toBe(`a@${offset}`);
    expect(moves[0]).toMatchObject({ from: { offset }, to: { offset: (offset += clicks.length) } });
  }
  expect(offset).toBe(full * 3);
});

test.for([
  ['impressions', (into) => into.impressions.add(click({ time: 0 }), 1000)],
  ['skipped lines', (into) => (into.skipped += 1000)],
])('%s fill a batch as clicks do', async ([, add]) => {
  const { batcher, commits } = slowBatcher();
  const state = { ...newState('a'), reader: readerOf((value, into) => add(into)) };
  await batcher.add(state, cursorOf(BATCH_LINES / 1000 + 1), RUNNING);
  const [{ impressions, skipped, moves }] = commits;
  expect(impressions.total + skipped).toBe(BATCH_LINES);
  expect(moves[0].to.offset).toBe(BATCH_LINES / 1000);
});

test('a batch stays open while its partition has many records waiting, and closes once they are read', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  const { batcher, commits } = slowBatcher();
  const state = { ...newState('a'), stableOffset: 30_000 };
  await batcher.add(state, cursorOf(1000), RUNNING);
  await vi.advanceTimersByTimeAsync(1000);
  expect(commits).toHaveLength(0);
  await batcher.add(state, { ...cursorOf(30_000), position: 1000 }, RUNNING);
  await vi.advanceTimersByTimeAsync(1);
  expect(commits.map(({ clicks }) => clicks.length)).toEqual([30_000]);
});

test('a batch closes after two seconds, however many records are waiting', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  const { batcher, commits } = slowBatcher();
  await batcher.add({ ...newState('a'), stableOffset: 1_000_000 }, cursorOf(10), RUNNING);
  await vi.advanceTimersByTimeAsync(2000);
  expect(commits.map(({ clicks }) => clicks.length)).toEqual([10]);
});

test('after a refused commit, the batch that was filling is never submitted', async () => {
  const { batcher, commits, failed } = slowBatcher();
  await batcher.add(newState('a'), cursorOf(1), RUNNING);
  await expect.poll(() => commits).toHaveLength(1);
  await batcher.add(newState('b'), cursorOf(1), RUNNING);
  commits[0].resolve({ status: 'stale', sources: ['a'] });
  await expect(batcher.finish()).rejects.toThrow(StalePosition);
  expect(failed).toHaveBeenCalled();
  expect(commits).toHaveLength(1);
});

test('clicks that were read before a failure are not stored without their offset', async () => {
  const { batcher, commits } = slowBatcher();
  const failing = readerOf((value, into) => [into.clicks.push(click()), JSON.parse('{')]);
  const [, second] = await Promise.allSettled([
    batcher.add(newState('a'), cursorOf(1), RUNNING),
    batcher.add({ ...newState('b'), reader: failing }, cursorOf(1), RUNNING),
  ]);
  expect(second.status).toBe('rejected');
  await batcher.finish();
  expect(commits).toEqual([]);
});
