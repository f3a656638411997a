import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '@/scripts/services/service';
import { parseSettings } from '@/server/settings';
import { Producer } from '@/server/sources/kafka/client/producer';
import { newTopic, withAdmin } from '@/tests/support/kafka';
import { testEnv } from '@/tests/support/runtime';
import { behindSwitch, from, LANDING, openLinks, times } from './support';

const SLOWLY = { timeout: 60_000 };

async function clickMany({ visit }, count, first = 0) {
  const answers = await times(count, (n) => visit('/c/tea', from(`8.8.8.${first + n}`)));
  for (const { status } of answers) expect(status).toBe(302);
  return answers.map(({ clickId }) => clickId);
}

const loggedIds = async ({ logged }) => (await logged()).map(({ clickId }) => clickId).sort();

async function ownTopic(options = {}) {
  const topic = await newTopic(options);
  onTestFinished(topic.remove);
  const size = async () =>
    (await withAdmin((admin) => admin.fetchTopicOffsets(topic.name))).reduce((sum, { high }) => sum + Number(high), 0);
  return { ...topic, size };
}

test('with the database down, visitors are redirected, also after a restart, and what overflows is counted', async () => {
  const database = await behindSwitch(testEnv('mysql', { LINK_HOLD: '10' }));
  const first = await openLinks(database.env);
  await first.list('tea');
  const { cookie, clickId } = await first.visit('/c/tea');
  await first.settled();

  database.set('down');
  await times(14, () => first.visit('/i/tea'));
  const held = await clickMany(first, 10);
  await clickMany(first, 3, 10);
  expect(await first.metric('adpulse_link_held{event="click"}')).toBe(10);
  expect(await first.metric('adpulse_link_dropped_total{event="click"}')).toBe(3);
  await first.stop();

  const second = await openLinks(database.env);
  expect(await second.visit('/c/tea', { Cookie: cookie })).toMatchObject({ status: 302, cookie: undefined });
  database.set('up');
  expect(await second.settled()).toMatchObject({ counted: 11, impressions: 10 });
  expect(await loggedIds(second)).toEqual([clickId, ...held].sort());
  await expect.poll(async () => (await second.api('pipeline')).linkDrops).toMatchObject({ clicks: 4, impressions: 4 });
  expect(readdirSync(join(database.env.DATA_DIR, 'links'))).toEqual([expect.stringMatching(/^book-/)]);
});

test('a batch whose commit was not answered is counted once, and a database that hangs holds up no visitor', async () => {
  const database = await behindSwitch(testEnv('mysql'));
  const links = await openLinks(database.env);
  await links.list('tea');
  database.losesCommit = true;
  const ids = await clickMany(links, 5);
  await expect.poll(() => database.state).toBe('down');
  ids.push(...(await clickMany(links, 5, 5)));
  // The writer must find the database down when it asks what became of its commit.
  await expect.poll(() => links.runtime.pipeline.backlog, SLOWLY).toBe(0);
  database.set('up');
  await links.settled();

  database.set('hanging');
  expect((await links.visit('/c/made-up')).status).toBe(404);
  ids.push(...(await clickMany(links, 5, 10)));
  database.set('up');
  expect(await links.settled()).toMatchObject({ counted: 15 });
  expect(await loggedIds(links)).toEqual(ids.sort());
});

test('with Kafka, an outage of the database loses no click, whatever the options of the topic', async () => {
  const topic = await ownTopic({ partitions: 2 });
  const options = { KAFKA_MAP: 'user=buyer,ad=item', KAFKA_TIME_SHIFT: '-48h', KAFKA_CLICK_WHEN: 'kind=tap' };
  const env = testEnv('mysql', { ...topic.env, ...options, LINK_HOLD: '10' });
  const database = await behindSwitch(env);
  const links = await openLinks({ ...database.env, INSTANCE_ROLE: 'links' });
  const lister = await openLinks({ ...env, KAFKA_BROKERS: '' });
  await lister.list('tea');
  await expect.poll(async () => (await links.visit('/c/tea', {}, 'HEAD')).location).toBe(LANDING);

  database.set('down');
  expect((await links.call('/readyz')).status).toBe(200);
  const ids = [];
  for (let round = 1; round <= 3; round++) {
    ids.push(...(await clickMany(links, 8, round * 10)));
    await expect.poll(topic.size, SLOWLY).toBe(round * 8);
  }
  await links.visit('/i/tea');
  await links.stop();

  const counter = await openLinks(env);
  await expect.poll(() => counter.api('status'), SLOWLY).toMatchObject({ received: 24, counted: 24, impressions: 1 });
  expect(await loggedIds(counter)).toEqual(ids.sort());
});

test('with Kafka down, clicks are held and sent later', async () => {
  const topic = await ownTopic();
  const env = testEnv('sqlite', { ...topic.env, INSTANCE_ROLE: 'links' });
  await (await openLinks({ ...env, KAFKA_BROKERS: '', INSTANCE_ROLE: 'web' })).list('tea');
  const cutOff = await openLinks({ ...env, KAFKA_BROKERS: `127.0.0.1:${await freePort()}` });
  await clickMany(cutOff, 6);
  expect(await cutOff.metric('adpulse_link_held{event="click"}')).toBe(6);
  await cutOff.stop();
  await openLinks(env);
  await expect.poll(topic.size, SLOWLY).toBe(6);
});

test('a batch that is sent to Kafka again is written once, also by another process', async () => {
  const topic = await ownTopic({ partitions: 3 });
  const [producer, restarted] = [1, 2].map(() => new Producer(parseSettings(topic.env), topic.name));
  onTestFinished(() => [producer, restarted].forEach((each) => each.close()));
  const attempt = {};
  await producer.send(['a', 'b'], {});
  await producer.send(['c', 'd', 'e'], attempt);
  await producer.send(['c', 'd', 'e'], attempt);
  await restarted.send(['c', 'd', 'e'], JSON.parse(JSON.stringify(attempt)));
  await restarted.send(['f', 'g', 'h'], {});
  expect(await topic.size()).toBe(8);
});
