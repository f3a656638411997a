import { MINUTE_MS } from '@/lib/days';
import { clicksEndpoint } from '@/server/api/intake/clicks';
import { rejectionEndpoints } from '@/server/api/intake/rejections';
import { uploadEndpoints } from '@/server/api/intake/uploads';
import { every, type Repeating } from '@/server/every';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';
import { HttpSource } from '@/server/sources/http/http-source';
import { Uploads } from '@/server/sources/uploads/uploads';

const SWEEP_MS = 10 * MINUTE_MS;

export function intakeFeatures(runtime: Runtime): Feature[] {
  const source = new HttpSource(runtime);
  return [
    { endpoints: [clicksEndpoint(source)], start: async () => void (await source.open()) },
    { endpoints: rejectionEndpoints(runtime) },
    uploadFeature(runtime),
  ];
}

function uploadFeature(runtime: Runtime): Feature {
  const uploads = new Uploads(runtime);
  let sweeping: Repeating | undefined;
  return {
    endpoints: uploadEndpoints(runtime, uploads),
    start() {
      sweeping = every(SWEEP_MS, runtime.log, () => uploads.sweep());
    },
    async stop() {
      await sweeping?.stop();
      await uploads.close();
    },
  };
}
