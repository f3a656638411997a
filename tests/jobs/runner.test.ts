import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { StoreUnavailable } from '@/server/errors';
import { JobRunner } from '@/server/jobs/runner';
import { TimeShare } from '@/server/jobs/time-share';
import { LEASE_MS } from '@/server/store/jobs/leases';
import { sql } from '@/server/store/session';
import { ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';

describe.each(ENGINES)('jobs on %s', (engine) => {
  /** Two instances of one store, which have the jobs in `due` to do. */
  async function openTwo(ids, run, more = {}) {
    const env = testEnv(engine, { LOG_LEVEL: 'silent' });
    const due = new Set(ids);
    const kind = { name: 'test', findDue: async () => [...due], run: (job) => run(job, due), ...more };
    const runtimes = [await openRuntime(env), await openRuntime(env)];
    const [first, second] = runtimes.map((runtime) => new JobRunner(runtime, kind));
    onTestFinished(() => Promise.all([first.stop(), second.stop()]));
    return { first, second, due, store: runtimes[0].store };
  }
  const untilStopped = (turns) => async (job) => {
    turns.push(job);
    await once(job.signal, 'abort');
    job.signal.throwIfAborted();
  };

  test('two instances run each job once, and leave no lease behind', async () => {
    const ids = [...'abcdefgh'];
    const ran = [];
    const { first, second, store } = await openTwo(ids, async (job, due) => {
      ran.push(job.id);
      await job.write(async () => {});
      due.delete(job.id);
    });
    await Promise.all([first.run(), second.run(), first.run()]);
    expect(ran.sort()).toEqual(ids);
    expect(await store.read((db) => db.models.jobLease.count())).toBe(0);
  });

  test('a job stores its progress, and goes to another instance as soon as its own stops', async () => {
    const [turns, saved] = [[], []];
    const saveProgress = async (db, id, share) => void saved.push([id, share]);
    const { first, second } = await openTwo(['a'], untilStopped(turns), { saveProgress });
    first.wake();
    await vi.waitUntil(() => turns.length === 1, 10_000);
    turns[0].report(0.4);
    await expect.poll(() => saved[0], { timeout: 10_000 }).toEqual(['a', 0.4]);
    await second.run();
    expect(turns).toHaveLength(1);
    await first.stop();
    second.wake();
    await vi.waitUntil(() => turns.length === 2, LEASE_MS / 2);
  });

  test.each([
    ['has run out', -2 * LEASE_MS],
    ['was renewed by a clock that ran ahead', 1000 * LEASE_MS],
  ])('a lease that %s is taken over, and its holder can write no more', async (_, shift) => {
    const turns = [];
    const { first, second, store } = await openTwo(['a'], untilStopped(turns));
    first.wake();
    await vi.waitUntil(() => turns.length === 1, 10_000);
    // The first instance is alive, and may renew the lease before the second has looked.
    await vi.waitUntil(async () => {
      if (turns.length === 2) return true;
      await store.write((db) => db.run(sql`UPDATE job_leases SET renewed_at = ${Date.now() + shift}`));
      second.wake();
    }, 10_000);
    const work = vi.fn();
    await expect(turns[0].write(work)).rejects.toThrow('The job was stopped.');
    expect(work).not.toHaveBeenCalled();
    expect(turns[0].signal.aborted).toBe(true);
  });

  test('a cancel on one instance stops the job on another, and is no failure', async () => {
    const [turns, fail] = [[], vi.fn()];
    const { first, second, due } = await openTwo(['a'], untilStopped(turns), { fail });
    const running = first.run();
    await vi.waitUntil(() => turns.length === 1, 10_000);
    await second.cancel('a', async () => due.clear());
    await running;
    expect(fail).not.toHaveBeenCalled();
  });

  test('an outage leaves the job for the next turn, and any other error fails it', async () => {
    const errors = [new StoreUnavailable('It is down.'), new Error('It is wrong.')];
    const fail = vi.fn(async () => due.clear());
    const { first, due } = await openTwo(['a'], () => Promise.reject(errors.shift()), { fail });
    await expect(first.run()).rejects.toThrow('It is down.');
    expect(fail).not.toHaveBeenCalled();
    await first.run();
    expect(fail.mock.calls.map(([job, error]) => [job.id, error.message])).toEqual([['a', 'It is wrong.']]);
  });
});

test('a rest is in proportion to the work, within its limits', () => {
  expect(new TimeShare(0.25).restAfter(100)).toBe(300);
  const limited = new TimeShare(0.5, { minRestMs: 15, maxRestMs: 125 });
  expect([1, 100, 5000].map((workMs) => limited.restAfter(workMs))).toEqual([15, 100, 125]);
});
