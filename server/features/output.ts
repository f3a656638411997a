import { MINUTE_MS } from '@/lib/days';
import type { Feature } from '@/server/feature';
import { repeating, scaled } from '@/server/jobs/repeating';
import { JobRunner } from '@/server/jobs/runner';
import { exportClicks } from '@/server/output/export/export';
import { outputTopicJob } from '@/server/output/topic/job';
import type { Runtime } from '@/server/runtime';

export function outputFeatures(runtime: Runtime): Feature[] {
  const { KAFKA_OUTPUT_TOPIC: topic, EXPORT_FOLDER: folder, EXPORT_EVERY_MINUTES: minutes } = runtime.settings;
  return [
    topic ? new JobRunner(runtime, outputTopicJob(runtime, topic)) : {},
    folder ? repeating(runtime, scaled(minutes * MINUTE_MS), (signal) => exportClicks(runtime, folder, signal)) : {},
  ];
}
