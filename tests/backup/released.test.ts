// Each file in fixtures/backups was written by that release, from its store in fixtures/stores. Never write one again.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { restore } from '@/server/backup/restore-backup';
import { parseSettings } from '@/server/settings';
import { expectBillingOf } from '@/tests/store/released-billing';
import { ENGINES, openServer, testEnv } from '@/tests/support/runtime';

const BACKUPS = join(import.meta.dirname, '../fixtures/backups');

test.each(readdirSync(BACKUPS).flatMap((name) => ENGINES.map((engine) => [name, engine])))(
  '%s restores into %s',
  async (name, engine) => {
    const env = testEnv(engine, { RETENTION_COUNTER_DAYS: '36500', RETENTION_MINUTE_DAYS: '36500' });
    expect(await restore(parseSettings(env), join(BACKUPS, name))).toMatchObject({ received: 10 });
    const { call } = await openServer(env);
    const get = async (path) => (await call(`/api/v1/${path}`)).json();
    expect(await get('status')).toMatchObject({ counted: 7, filtered: 2, rejected: 1, blockedUsers: 2 });
    expect((await get('stats?from=2024-03-01&to=2024-03-02')).rows.map(({ clicks }) => clicks)).toEqual([1, 2, 1, 3]);
    expect((await get('webhooks')).rows).toMatchObject([{ name: 'On call' }]);
    expect((await get('shop/tasks/1/results')).categories).toMatchObject([{ categoryId: '5', clicks: 2 }]);
    await expectBillingOf(name, get);
  },
);
