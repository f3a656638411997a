import { MINUTE_MS } from '@/lib/days';
import { clicksEndpoint, sendConversionsEndpoint } from '@/server/api/clicks/clicks';
import { uploadEndpoints } from '@/server/api/uploads/uploads';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';
import { HttpSource } from '@/server/sources/http/http-source';
import { Uploads } from '@/server/sources/uploads/uploads';

export function clicksFeature(runtime: Runtime): Feature {
  const source = new HttpSource(runtime);
  return {
    endpoints: [clicksEndpoint(source), sendConversionsEndpoint(source)],
    start: async () => void (await source.open()),
  };
}

const SWEEP_MS = 10 * MINUTE_MS;

export function uploadFeature(runtime: Runtime): Feature {
  const uploads = new Uploads(runtime);
  const sweeping = repeating(runtime, SWEEP_MS, () => uploads.sweep());
  return {
    endpoints: uploadEndpoints(runtime, uploads),
    start: sweeping.start,
    async stop() {
      await sweeping.stop();
      await uploads.close();
    },
  };
}
