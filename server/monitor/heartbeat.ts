import { MINUTE_MS } from '@/lib/days';
import { isLagKnown, partitionName } from '@/lib/monitor';
import { version } from '@/package.json';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import type { TrackingLinks } from '@/server/links/tracking-links';
import type { Runtime } from '@/server/runtime';
import { getKafkaStatus } from '@/server/store/kafka/status';
import { recordHeartbeat, removeInstance, removeInstancesSeenBefore } from '@/server/store/monitor/instances';
import { recordLag } from '@/server/store/monitor/lag-history';
import type { Session } from '@/server/store/session';
import { INSTANCE_NAME } from '@/server/store/store';

const HEARTBEAT_MS = 5000;
export const SILENT_AFTER_MS = 4 * HEARTBEAT_MS;
/** An instance that died stays on the page this long, so that somebody may notice. */
export const FORGOTTEN_AFTER_MS = 10 * MINUTE_MS;

/** Tells the other instances that this one is running, and samples Kafka's lag. It is also what logs a database outage. */
export function heartbeatFeature({ store, pipeline, settings, log }: Runtime, links?: TrackingLinks): Feature {
  const identity = { name: INSTANCE_NAME, role: settings.INSTANCE_ROLE, version, startedAt: Date.now() };
  let failed = false;
  let nextSweep = 0;

  async function writeHeartbeat(db: Session): Promise<void> {
    const now = Date.now();
    const memoryBytes = process.memoryUsage.rss();
    const backlog = pipeline.backlog + (links?.hold.waiting ?? 0);
    await recordHeartbeat(db, { ...identity, seenAt: now, memoryBytes, backlog });
    if (now >= nextSweep) {
      await removeInstancesSeenBefore(db, now - FORGOTTEN_AFTER_MS);
      nextSweep = now + FORGOTTEN_AFTER_MS;
    }
    const kafka = await getKafkaStatus(db);
    if (!isLagKnown(kafka)) return;
    await recordLag(db, now, Object.fromEntries(kafka.partitions.map((row) => [partitionName(row), row.lag])));
  }

  const heartbeat = repeating({ log }, HEARTBEAT_MS, async () => {
    const recovering = failed;
    failed = true;
    await store.write(writeHeartbeat);
    failed = false;
    if (recovering) log.info('The database answers again.');
  });

  return {
    start: heartbeat.start,
    async stop() {
      await heartbeat.stop();
      // A row that cannot be removed now is forgotten in time.
      if (!failed) await store.write((db) => removeInstance(db, INSTANCE_NAME)).catch(() => {});
    },
  };
}
