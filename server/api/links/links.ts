import { z } from 'zod';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';

export function linkEndpoints({ settings }: Runtime): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/links',
      access: 'reports',
      forAdvertisers: true,
      summary: 'Where the tracking links /c/{adId} and the pixels /i/{adId} are served',
      returns: z.object({ origin: z.string().nullable().describe('Null when they are wherever this route is.') }),
      handle: async () => ({ origin: settings.LINK_URL ?? settings.PUBLIC_URL ?? null }),
    }),
  ];
}
