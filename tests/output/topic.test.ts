import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DAY_MS } from '@/lib/days';
import { backUp } from '@/server/backup/back-up';
import { restore } from '@/server/backup/restore-backup';
import { forgetUser } from '@/server/forget/forget';
import { JobRunner } from '@/server/jobs/runner';
import { loadPipelineReport } from '@/server/monitor/report';
import { outputTopicJob } from '@/server/output/topic/job';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { parseSettings } from '@/server/settings';
import { freePort } from '@/scripts/services/service';
import { pruneLogDay } from '@/server/store/click-log/prune-rows';
import { raw } from '@/server/store/session';
import { correct, query } from '@/tests/corrections/support';
import { newTopic, newTopicName, withAdmin } from '@/tests/support/kafka';
import { runCli, spawnServer } from '@/tests/support/process';
import {
  count,
  IS_FULL_RUN,
  MAIN_ENGINES,
  openRuntime,
  openServer,
  scratchFolder,
  testEnv,
} from '@/tests/support/runtime';
import { clicksNamed, follow, NOON } from './support';

const DAY = { from: '2024-03-20', to: '2024-03-20' };
const idsOf = (clicks) => clicks.map(({ clickId }) => clickId).sort();
const statusOf = async ({ store }) => (await store.read(loadPipelineReport)).output;
const allSent = (runtime) => expect.poll(() => statusOf(runtime)).toMatchObject({ unsent: 0, problem: null });

async function outputEnv(engine) {
  const [input, output] = [await newTopic(), await newTopic({ partitions: 3 })];
  for (const topic of [input, output]) onTestFinished(topic.remove);
  return testEnv(engine, { ...input.env, KAFKA_OUTPUT_TOPIC: output.name });
}

function startSending(runtime, settings = {}) {
  const quiet = { ...runtime, settings: { ...runtime.settings, ...settings }, log: { warn() {} } };
  const runner = new JobRunner(quiet, outputTopicJob(quiet, runtime.settings.KAFKA_OUTPUT_TOPIC));
  onTestFinished(() => runner.stop());
  runner.start();
  return runner;
}

async function sendAll(runtime) {
  const runner = startSending(runtime);
  await expect.poll(async () => (await query(runtime, 'SELECT * FROM job_leases')).length).toBe(1);
  await allSent(runtime);
  await runner.stop();
}

describe.each(MAIN_ENGINES)('the output topic on %s', (engine) => {
  test('has each click as the API gives it, a version for each change, and a tombstone for one taken out', async () => {
    const env = await outputEnv(engine);
    const { runtime, call } = await openServer(env);
    const topic = await follow(env.KAFKA_OUTPUT_TOPIC);
    const logged = async () => (await (await call(`/api/v1/click-log?${new URLSearchParams(DAY)}`)).json()).rows;
    const inTopic = () =>
      topic
        .current()
        .map(({ id: _id, version: _version, ...row }) => row)
        .sort((a, b) => a.time.localeCompare(b.time));
    const agrees = async () => expect.poll(inTopic).toEqual(await logged());
    const versionsOf = (key) =>
      topic.records.filter((each) => each.key === key).map(({ value }) => value && [value.version, value.verdict]);

    await count(runtime, clicksNamed('a', 3, { ip: '192.0.2.7', channel: '抖音', userAgent: 'Firefox' }));
    await agrees();
    const keyOf = (clickId) => topic.records.find(({ value }) => value?.clickId === clickId).key;
    expect(topic.records.map(({ key, value }) => [key === value.id, value.version])).toEqual(Array(3).fill([true, 1]));

    const { id } = await correct(runtime, 'void', { ...DAY, userIds: ['a-user-0'] });
    await agrees();
    await correct(runtime, 'undo', { correctionId: id });
    await agrees();
    await forgetUser(runtime, 'a-user-0', 'tester');
    await agrees();
    expect(versionsOf(keyOf('a0'))).toEqual([
      [1, 'counted'],
      [2, 'voided'],
      [3, 'counted'],
      [4, 'counted'],
    ]);
    expect(versionsOf(keyOf('a1'))).toEqual([[1, 'counted']]);

    const file = join(scratchFolder(), 'clicks.log');
    writeFileSync(file, `${NOON + 500} Hubei Wuhan imported a1\n`);
    await runCli(['import', file], env);
    await agrees();
    const { key } = topic.records.find(({ value }) => value.userId === 'imported');
    await runCli(['import', file, '--undo'], env);
    await expect.poll(() => versionsOf(key)).toEqual([[1, 'counted'], null]);
    await allSent(runtime);
    expect(await (await call('/metrics')).text()).toContain('adpulse_output_unsent_records 0');
  });

  test('merging and pruning lose nothing while the topic is down, and pruning waits for a week', async () => {
    const env = await outputEnv(engine);
    const runtime = await openRuntime(env);
    const { store } = runtime;
    const topic = await follow(env.KAFKA_OUTPUT_TOPIC);
    const all = [];
    async function countSmallBatches(name) {
      for (let batch = 0; batch < 10; batch++) {
        const clicks = clicksNamed(`${name}${batch}-`, 2);
        all.push(...clicks);
        await count(runtime, clicks);
      }
    }
    const rows = async () => (await query(runtime, 'SELECT id FROM click_log')).length;
    async function mergeAndPrune() {
      await new FoldRunner(store).fold();
      await new FoldRunner(store).mergeSmallRows();
      const merged = await rows();
      await store.write((db) => pruneLogDay(db, store.calendar.dayOf(NOON), Date.now() + 1000));
      return [merged, await rows()];
    }
    await countSmallBatches('sent');
    await sendAll(runtime);

    const failing = startSending(runtime, { KAFKA_BROKERS: [`127.0.0.1:${await freePort()}`] });
    await countSmallBatches('late');
    await correct(runtime, 'void', { ...DAY, userIds: ['sent3--user-0', 'late3--user-0'] });
    await expect
      .poll(() => statusOf(runtime))
      .toMatchObject({ unsent: 21, problem: expect.stringContaining('Cannot write') });
    await failing.stop();
    // The sent rows make one, the unsent another, and the one with a change stays apart. Only the first is pruned.
    expect(await mergeAndPrune()).toEqual([3, 2]);
    await sendAll(runtime);
    await expect.poll(() => topic.records.length).toBe(41);
    expect(topic.clickIds()).toEqual(idsOf(all));
    const voided = topic.current().filter(({ verdict }) => verdict === 'voided');
    expect(voided.map(({ clickId, version }) => `${clickId} ${version}`).sort()).toEqual(['late3-0 1', 'sent3-0 2']);

    await count(runtime, clicksNamed('never', 5));
    await store.write((db) => db.run(raw(`UPDATE output_topic SET moved_at = moved_at - ${8 * DAY_MS}`)));
    expect((await mergeAndPrune())[1]).toBe(0);
    expect(await statusOf(runtime)).toMatchObject({ unsent: 0, lost: 5 });
    expect(await query(runtime, 'SELECT id FROM output_changes')).toEqual([]);
  });
});

test('a restored store reuses no id and no version, and withdraws the clicks that it no longer has', async () => {
  const env = await outputEnv('sqlite');
  const first = await openRuntime(env);
  const topic = await follow(env.KAFKA_OUTPUT_TOPIC);
  const [kept, unsent, lost, later] = ['kept', 'unsent', 'lost', 'later'].map((name) => clicksNamed(name, 3));
  await count(first, kept);
  await sendAll(first);
  await count(first, unsent);
  const backup = join(scratchFolder(), 'backup');
  await backUp(first.settings, backup);
  await count(first, lost);
  await correct(first, 'void', { ...DAY, userIds: ['kept-user-0'] });
  await sendAll(first);

  const restoredEnv = { ...env, DATA_DIR: scratchFolder() };
  await restore(parseSettings(restoredEnv), backup);
  const second = await openRuntime(restoredEnv);
  await count(second, later);
  await correct(second, 'void', { ...DAY, userIds: ['kept-user-0'] });
  await sendAll(second);
  await expect.poll(topic.clickIds).toEqual(idsOf([...kept, ...unsent, ...later]));
  await expect.poll(() => topic.current().find(({ clickId }) => clickId === 'kept0').version).toBe(3);
  expect(topic.repeated()).toBe(0);

  // The first store would now leave the topic without clicks that it believes it has sent.
  startSending(first);
  await expect.poll(async () => (await statusOf(first)).problem).toContain('another copy of this store');
});

test('a commit that the store did not hear of is not sent again', async () => {
  const env = await outputEnv('sqlite');
  const runtime = await openRuntime(env);
  const topic = await follow(env.KAFKA_OUTPUT_TOPIC);
  await sendAll(runtime);
  await runtime.store.write((db) =>
    db.run(
      raw(`CREATE TRIGGER crash BEFORE UPDATE OF sent_below ON output_topic WHEN NEW.sent_below > 0
      BEGIN SELECT RAISE(ABORT, 'crash'); END`),
    ),
  );
  const runner = startSending(runtime);
  await count(runtime, clicksNamed('a', 4));
  await expect.poll(() => topic.records.length).toBe(4);
  await runner.stop();
  expect(await statusOf(runtime)).toMatchObject({ unsent: 4 });

  await runtime.store.write((db) => db.run(raw('DROP TRIGGER crash')));
  await count(runtime, clicksNamed('b', 30));
  await sendAll(runtime);
  await expect.poll(() => topic.current().length).toBe(34);
  expect(topic.records).toHaveLength(34);
});

test('a missing topic is made, and a topic that is read is refused', async () => {
  const env = { ...(await outputEnv('sqlite')), KAFKA_OUTPUT_TOPIC: newTopicName() };
  onTestFinished(() => withAdmin((admin) => admin.deleteTopics({ topics: [env.KAFKA_OUTPUT_TOPIC] })));
  const runtime = await openRuntime(env);
  await count(runtime, clicksNamed('a', 2));
  await sendAll(runtime);
  await expect.poll((await follow(env.KAFKA_OUTPUT_TOPIC)).clickIds).toEqual(['a0', 'a1']);
  expect(() => parseSettings({ ...env, KAFKA_OUTPUT_TOPIC: env.KAFKA_TOPICS })).toThrow('counted again');
  expect(() => parseSettings({ KAFKA_OUTPUT_TOPIC: 'out' })).toThrow('needs KAFKA_BROKERS');
});

test.runIf(IS_FULL_RUN)('two instances that are killed while they send give each version once', async () => {
  const env = { ...(await outputEnv('mysql')), INSTANCE_ROLE: 'pipeline' };
  const runtime = await openRuntime(env);
  const topic = await follow(env.KAFKA_OUTPUT_TOPIC);
  const servers = [await spawnServer(env), await spawnServer(env)];
  onTestFinished(() => Promise.all(servers.map((server) => server.stop('SIGKILL'))));
  const all = [];
  for (let kill = 0; kill < 3; kill++) {
    await allSent(runtime);
    const clicks = clicksNamed(`k${kill}-`, 30_000);
    all.push(...clicks);
    await count(runtime, clicks);
    await expect
      .poll(async () => (await query(runtime, 'SELECT reserved FROM output_topic'))[0].reserved, { interval: 5 })
      .not.toBeNull();
    await sleep(kill * 100);
    await Promise.all(servers.map((server) => server.stop('SIGKILL')));
    // This spares waiting for the lease to run out.
    await runtime.store.write((db) => db.run(raw('DELETE FROM job_leases')));
    await correct(runtime, 'void', { ...DAY, userIds: [`k${kill}--user-7`] });
    servers.splice(0, 2, ...(await Promise.all([spawnServer(env), spawnServer(env)])));
  }
  await allSent(runtime);
  const voided = () => idsOf(topic.current().filter(({ verdict }) => verdict === 'voided'));
  await expect
    .poll(() => [topic.current().length, voided()], { interval: 1000 })
    .toEqual([all.length, ['k0-7', 'k1-7', 'k2-7']]);
  expect(topic.clickIds().join()).toBe(idsOf(all).join());
  expect(topic.repeated()).toBe(0);
});
