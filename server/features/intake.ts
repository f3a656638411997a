import { clicksEndpoint } from '@/server/api/intake/clicks';
import { rejectionEndpoints } from '@/server/api/intake/rejections';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';
import { HttpSource } from '@/server/sources/http/http-source';

export function intakeFeatures(runtime: Runtime): Feature[] {
  const source = new HttpSource(runtime);
  return [
    { endpoints: [clicksEndpoint(source)], start: async () => void (await source.open()) },
    { endpoints: rejectionEndpoints(runtime) },
  ];
}
