import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { lines } from '../kafka/consumer-support';
import { newTopic } from '../support/kafka';
import { spawnServer } from '../support/process';
import { IS_FULL_RUN, testEnv } from '../support/runtime';
import { queryMysql } from '../support/store';
import { runChaos, startServers } from './chaos';

const LONG = { skip: !IS_FULL_RUN, timeout: 600_000 };
let servers;

beforeAll(async () => void (servers = await startServers({ replicated: false })), LONG.timeout);
afterAll(() => servers?.stop());

const EXACT = { lost: 0, countedTwice: 0, mismatches: [], surprises: [] };

test('keyed by user, every table matches the recount after instances are killed and paused', LONG, async () => {
  const faults = [
    'COMMIT reply lost',
    'kill -9',
    'SIGSTOP holding locks',
    'topic id changed',
    'instance in another group',
  ];
  const findings = await runChaos(servers, { seed: 1, clicks: 40_000, faults, keyed: true });
  expect(findings).toMatchObject(EXACT);
  expect(Math.min(findings.blocked, findings.totals.filtered, findings.totals.rejected)).toBeGreaterThan(0);
});

test('unkeyed, the totals add up and no cap is passed after the database and the broker are lost', LONG, async () => {
  const faults = [
    'SIGTERM',
    'COMMIT lost',
    'connection lost in a fold',
    'fold COMMIT reply lost',
    'database kill and restart',
    'broker restart',
    'COMMIT reply lost',
  ];
  const findings = await runChaos(servers, { seed: 2, clicks: 40_000, faults, keyed: false });
  expect(findings).toMatchObject(EXACT);
  expect(findings.blocked).toBeGreaterThan(0);
});

test('without the offset check, the verifier finds clicks counted twice', LONG, async () => {
  const faults = ['instance in another group'];
  const findings = await runChaos(servers, { seed: 3, clicks: 5000, faults, keyed: true, broken: true });
  expect(findings.countedTwice).toBeGreaterThan(0);
  expect(findings.mismatches.join()).toContain('ad_stat');
});

test('started with Kafka and MySQL both down, a server says so and catches up by itself', LONG, async () => {
  const [kafka] = servers.kafka.brokers;
  const database = servers.database.primary;
  const topic = await newTopic({ brokers: kafka.address });
  await topic.produce(lines(7));
  await Promise.all([kafka.kill('SIGTERM'), database.kill()]);

  const url = `${database.address}/outage`;
  const server = await spawnServer(testEnv('sqlite', { ...topic.env, DATABASE_URL: url, INSTANCE_ROLE: 'pipeline' }));
  onTestFinished(() => server.stop('SIGKILL'));
  await expect.poll(() => server.output.stderr).toContain(`Kafka at ${kafka.address} cannot be reached`);
  expect(server.output.stderr).toContain('The database outage');

  await database.start();
  await expect
    .poll(() => queryMysql(url, 'SELECT problem_code FROM kafka_watchers'))
    .toEqual([{ problem_code: 'unreachable' }]);
  await kafka.start();
  await expect.poll(() => queryMysql(url, 'SELECT counted FROM totals')).toEqual([{ counted: 7 }]);
  await expect.poll(() => queryMysql(url, 'SELECT problem FROM kafka_watchers')).toEqual([{ problem: null }]);

  // Cut off from the database for long, it gives up its partitions, and takes them again when it can.
  await database.kill();
  await topic.produce(lines(2));
  await expect.poll(() => server.output.stderr, { timeout: 120_000 }).toContain('Left the Kafka group');
  await database.start();
  await expect.poll(() => queryMysql(url, 'SELECT counted FROM totals')).toEqual([{ counted: 9 }]);
  expect((await server.stop()).code).toBe(0);
});
