import { MINUTE_MS } from '@/lib/days';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import { RetentionClock } from '@/server/retention/clock';
import { Pruner } from '@/server/retention/pruner';
import type { Runtime } from '@/server/runtime';

/** The clock has a timer of its own, because this server's settings must stay known while a long pruning runs. */
const TICK_MS = 10_000;

export function retentionFeatures(runtime: Runtime): Feature[] {
  const [clock, pruner] = [new RetentionClock(runtime), new Pruner(runtime)];
  return [
    repeating(runtime, TICK_MS, () => clock.tick()),
    repeating(runtime, MINUTE_MS, async (signal) => {
      const { trusted, now } = await clock.tick();
      await pruner.prune(trusted, signal, now);
    }),
  ];
}
