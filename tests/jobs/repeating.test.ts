import { expect, onTestFinished, test, vi } from 'vitest';
import { repeating } from '@/server/jobs/repeating';

const HOUR_MS = 3_600_000;

test('waking ends a pause, and waking during a run leaves out one pause', async () => {
  const ends = [];
  const task = vi.fn(() => new Promise((resolve) => ends.push(resolve)));
  const job = repeating({ log: console }, HOUR_MS, task);
  onTestFinished(job.stop);
  const settle = () => new Promise((resolve) => setTimeout(resolve, 20));
  job.start();
  ends[0]();
  await settle();
  expect(task).toHaveBeenCalledTimes(1);

  job.wake();
  await expect.poll(() => ends).toHaveLength(2);
  job.wake();
  job.wake();
  ends[1]();
  await expect.poll(() => ends).toHaveLength(3);
  ends[2]();
  await settle();
  expect(task).toHaveBeenCalledTimes(3);
});
