import { describe, expect, test } from 'vitest';
import { DAY_MS } from '@/lib/days';
import { scanLog } from '@/server/click-log/scan';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { listLogRows } from '@/server/store/click-log/rows';
import { click, MAIN_ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { ALL_DAYS } from './read-log';

const NOON = Date.parse('2024-03-01T12:00:00+08:00');

describe.each(MAIN_ENGINES)('a scan of the click log on %s', (engine) => {
  /** Batches take turns between two sources and two days, so their merged rows overlap. */
  async function fill() {
    const { store, pipeline } = await openRuntime(testEnv(engine));
    const users = [];
    for (let batch = 0; batch < 36; batch++) {
      const time = NOON + (batch % 4 === 3 ? DAY_MS : 0);
      const clicks = [0, 1, 2].map((index) => click({ time, user: `u${batch}-${index}` }));
      await pipeline.submit({ source: batch % 2 ? 'http' : 'simulator', clicks, rejections: [] });
      users.push(...clicks.map(({ user }) => user));
    }
    async function merge() {
      await new FoldRunner(store).fold();
      await new FoldRunner(store).mergeSmallRows();
      expect(await store.read((db) => listLogRows(db, ALL_DAYS))).toHaveLength(3);
    }
    return { store, users, merge };
  }

  async function scanUsers(store, scope) {
    const users = [];
    await scanLog({ store }, { days: ALL_DAYS, logEnd: Infinity, ...scope }, (row, indexes) => {
      users.push(...indexes.map((index) => row.user(index)));
    });
    return users;
  }

  test('gives a stretch of merged rows', async () => {
    const { store, users, merge } = await fill();
    await merge();
    expect(await scanUsers(store, {})).not.toEqual(users);
    expect((await scanUsers(store, { logStart: 10, logEnd: 71 })).sort()).toEqual(users.slice(10, 71).sort());
  });

  test('gives each entry once when rows are merged under it', async () => {
    const { store, users, merge } = await fill();
    // Rows that claim to be large are read two at a time, and the merge comes before the third of those reads.
    let reads = 0;
    const slowStore = {
      async read(work) {
        if (++reads === 4) await merge();
        const rows = await store.read(work);
        return reads === 1 ? rows.map((row) => ({ ...row, unpackedBytes: 2_000_000 })) : rows;
      },
    };
    const found = await scanUsers(slowStore, {});
    expect(reads).toBeGreaterThan(4);
    expect(found.sort()).toEqual(users.sort());
  });
});
