import { z } from 'zod';
import type { Gate } from '@/server/access/gate';
import { advertiserSchema } from '@/server/catalogue/ad-schema';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { renameAdvertiser } from '@/server/store/advertisers/rename';
import type { Store } from '@/server/store/store';

export function renameEndpoint(store: Store, gate: Gate): Endpoint {
  return endpoint({
    method: 'PATCH',
    path: '/api/v1/advertisers/:name',
    access: 'catalogue',
    summary: 'Rename an advertiser; its ads, terms, statements and logins follow',
    params: z.object({ name: advertiserSchema }),
    body: z.strictObject({ name: advertiserSchema }),
    returns: z.object({ name: z.string() }),
    async handle({ params, body, caller }) {
      await store.change((db) => renameAdvertiser(db, params.name, body.name, caller.name!));
      await gate.recheck();
      return body;
    },
  });
}
