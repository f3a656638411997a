import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { execute } from '@/scripts/services/service';
import { testTopic } from '../kafka/consumer-support';
import { withAdmin } from '../support/kafka';
import { spawnServer } from '../support/process';
import { testEnv } from '../support/runtime';
import { keepSending } from './traffic';
import { verify } from './verify';

async function setUp() {
  const topic = await testTopic({ partitions: 2 });
  const env = testEnv('sqlite', { ...topic.env, KAFKA_CONVERSION_WHEN: 'event=buy', INSTANCE_ROLE: 'pipeline' });
  const stream = { brokers: env.KAFKA_BROKERS, topic: topic.name, keyed: true };
  const sender = keepSending({ ...stream, seed: 4 });
  onTestFinished(sender.abandon);

  function query(statement) {
    const database = new Database(join(env.DATA_DIR, 'adpulse.db'));
    try {
      return database.prepare(statement).all();
    } finally {
      database.close();
    }
  }
  const stored = () => query("SELECT TOTAL(next_offset) AS sum FROM positions WHERE source LIKE 'kafka:%'")[0].sum;

  async function start(overrides = {}) {
    const server = await spawnServer({ ...env, ...overrides });
    onTestFinished(() => server.stop('SIGKILL'));
    const before = stored();
    await expect.poll(stored, { interval: 20 }).toBeGreaterThan(before);
    return server;
  }

  async function drainAndVerify() {
    await sender.finish(0);
    const ends = await withAdmin((admin) => admin.fetchTopicOffsets(topic.name));
    await expect.poll(stored).toBe(ends.reduce((sum, { offset }) => sum + Number(offset), 0));
    const command = { bin: join(import.meta.dirname, '../../bin/adpulse.js'), env };
    expect(await verify({ ...stream, query, command })).toMatchObject({ lost: 0, countedTwice: 0, mismatches: [] });
    expect(query('PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  }
  return { env, sender, start, drainAndVerify };
}

/**
 * Root gets a small file system that really fills up. Anyone else gets a limit on the size of the server's files,
 * under which its writes fail too.
 */
function smallDisk(folder) {
  const mount = (...args) => spawnSync('mount', [...args, folder]).status === 0;
  if (mount('-t', 'tmpfs', '-o', 'size=200m', 'tmpfs')) {
    onTestFinished(() => void spawnSync('umount', ['--lazy', folder]));
    const ballast = join(folder, 'ballast');
    return {
      fill: () => spawnSync('dd', ['if=/dev/zero', `of=${ballast}`, 'bs=1M']),
      free: () => execute('rm', [ballast]),
    };
  }
  const limit = (bytes) => (pid) => execute('prlimit', [`--pid=${pid}`, `--fsize=${bytes}:`]);
  return { fill: limit(4096), free: limit('unlimited') };
}

test('on SQLite, kill -9 in the middle of batches loses nothing and counts nothing twice', async () => {
  const { sender, start, drainAndVerify } = await setUp();
  for (let life = 1; life <= 3; life++) {
    sender.aimAt(life * 15_000);
    // A group of its own for each, so that none waits for the session of the one before to run out.
    const server = await start({ KAFKA_GROUP_ID: `life-${life}-${process.pid}` });
    await server.stop('SIGKILL');
  }
  await start();
  await drainAndVerify();
});

test('on SQLite, a full disk is reported, and counting catches up when there is room again', async () => {
  const { env, sender, start, drainAndVerify } = await setUp();
  const disk = smallDisk(env.DATA_DIR);
  const server = await start();
  await disk.fill(server.child.pid);
  sender.aimAt(20_000);
  await expect.poll(() => server.output.stderr).toMatch(/is not available \(.*disk.*\)\. Clicks wait in Kafka/);
  const ready = async () => (await fetch(`${server.url}/readyz`)).status;
  await expect.poll(ready).toBe(503);
  await disk.free(server.child.pid);
  await drainAndVerify();
  expect(await ready()).toBe(200);
  expect((await server.stop()).code).toBe(0);
});
