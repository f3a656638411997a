import { MINUTE_MS } from '@/lib/days';
import { uploadEndpoints } from '@/server/api/uploads/uploads';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';
import { Uploads } from '@/server/sources/uploads/uploads';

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
