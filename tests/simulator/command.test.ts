import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, it, onTestFinished, vi } from 'vitest';
import { freePort } from '@/scripts/services/service';
import { parseFlags } from '@/server/simulator/flags';
import { httpTarget } from '@/server/simulator/http-target';
import { runSimulation } from '@/server/simulator/run';
import { readStatus } from '@/tests/clicks/requests';
import { readTables } from '@/tests/pipeline/tables';
import { newTopic } from '@/tests/support/kafka';
import { runCli, spawnCli } from '@/tests/support/process';
import { openRuntime, openServer, scratchFolder, testEnv } from '@/tests/support/runtime';

const RUN = 'simulate --count 12000 --span 2h --end 2024-03-01T12:00 --fraud-share 0.1 --bad-share 0.01'.split(' ');

it('gives the same counts through stdout, HTTP and Kafka, in different layouts', async () => {
  const topic = await newTopic({ partitions: 3 });
  onTestFinished(topic.remove);
  const [fileEnv, httpEnv, kafkaEnv] = [
    testEnv(),
    testEnv('sqlite', { INGEST_TOKEN: 'a-token-for-the-simulator' }),
    testEnv('sqlite', topic.env),
  ];
  const [overHttp, overKafka] = [await openServer(httpEnv), await openServer(kafkaEnv)];

  const imported = await runCli(['import', '-', '--format', 'json'], fileEnv, (await runCli(RUN, fileEnv)).stdout);
  const summary = JSON.parse(imported.stdout);
  expect(summary.received).toBe(12_000);
  expect(Math.min(summary.filtered, summary.rejected)).toBeGreaterThan(50);
  const sent = await runCli([...RUN, '--target', overHttp.url, '--layout', 'table', '--lang', 'zh'], httpEnv);
  expect(sent).toEqual({ code: 0, stdout: '', stderr: 'Sent 12,000 lines.\n' });
  expect(await runCli([...RUN, '--target', 'kafka', '--layout', 'json'], kafkaEnv)).toEqual(sent);
  await expect.poll(() => readStatus(overKafka)).toMatchObject(summary);

  // Only some layouts have an IP, which is the third field of a logged click.
  const tablesOf = async ({ store }) => {
    const { log, ...tables } = await readTables(store);
    return { ...tables, log: log.map((click) => JSON.parse(click).toSpliced(2, 1).join()).sort() };
  };
  const expected = await tablesOf(await openRuntime(fileEnv));
  expect(Object.keys(expected.blacklist)).toHaveLength(5);
  expect(await tablesOf(overHttp.runtime)).toEqual(expected);
  expect(await tablesOf(overKafka.runtime)).toEqual(expected);

  const refused = await runCli([...RUN, '--target', overHttp.url], {});
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/^.*401: set INGEST_TOKEN.*\n$/) });
});

it('makes up orders by ordinary users only, and sends them by their own route', async () => {
  const run = [...RUN, '--count', '2000', '--users', '50', '--conversion-share', '0.1'];
  const env = testEnv('sqlite', { INGEST_TOKEN: 'a-token-for-the-simulator' });
  const printed = (await runCli(run, env)).stdout
    .split('\n')
    .flatMap((line) => (line[0] === '{' ? JSON.parse(line) : []));
  expect(printed.length).toBeGreaterThan(100);
  expect(printed.filter(({ userId }) => userId > 100_050)).toEqual([]);

  const { url, runtime } = await openServer(env);
  expect(await runCli([...run, '--target', url, '--layout', 'table'], env)).toMatchObject({ code: 0 });
  const stored = await runtime.store.read((db) => db.models.conversion.findMany({ orderBy: { id: 'asc' } }));
  expect(stored.map(({ orderId }) => orderId)).toEqual(printed.map(({ orderId }) => orderId));
});

it('goes on until it is stopped, and ends on a whole line', async () => {
  const { child, output, ended } = spawnCli(['simulate', '--rate', 'max'], {});
  await expect.poll(() => output.stdout.length).toBeGreaterThan(0);
  child.kill('SIGINT');
  const { code, stdout } = await ended;
  expect([code, stdout.at(-1)]).toEqual([0, '\n']);
});

it('says in one sentence that a target is not there', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const failure = async (target, env) => (await runCli(['simulate', '--count', '1', '--target', target], env)).stderr;
  expect(await failure(`http://${address}`, {})).toMatch(/^.*cannot be reached.*\n$/);
  expect(await failure('kafka', {})).toMatch(/^Set KAFKA_BROKERS.*\n$/);
  expect(await failure('kafka', { KAFKA_BROKERS: address })).toMatch(/^Cannot write to the topic AdClicked.*\n$/);
});

it('writes a visit log to stdout, or with its lookups to a folder', async () => {
  const { stdout } = await runCli(['simulate', '--visits', '50'], {});
  expect(
    stdout
      .trimEnd()
      .split('\n')
      .map((row) => row.split('\t').length),
  ).toEqual(Array(50).fill(13));
  const folder = scratchFolder();
  await runCli(['simulate', '--visits', '50', '--out', folder], {});
  expect(readdirSync(folder)).toHaveLength(4);
});

it.each([
  [{ rate: '0' }, '--rate must be'],
  [{ count: '1.5' }, '--count must be'],
  [{ badShare: '2' }, '--bad-share must be'],
  [{ target: 'localhost:3000' }, '--target must be'],
  [{ count: '5', span: '7 weeks' }, '--span must be'],
  [{ span: '7d' }, '--span needs --count'],
  [{ topic: 'clicks' }, 'need --target kafka'],
])('refuses the flags %o', (given, message) => {
  const usual = { target: 'stdout', key: true, layout: 'json', lang: 'en', seed: '1', users: '1', ads: '1' };
  expect(() => parseFlags({ ...usual, fraudsters: '0', fraudShare: '0', badShare: '0', ...given })).toThrow(message);
});

it('sends what is due by its clock at the chosen rate, and catches up after a slow target', async () => {
  const clock = [0, 10, 1000, 9000];
  const now = vi.spyOn(performance, 'now').mockImplementation(() => clock[0]);
  onTestFinished(() => now.mockRestore());
  const sizes = [];
  const send = async (lines) => void (sizes.push(lines.length) && clock.shift());
  await runSimulation({ count: 600, rate: 500, lineAt: () => ({ user: '', text: '' }) }, { send });
  expect(sizes).toEqual([1, 5, 495, 99]);
});

it('tries a refused request again under the same key', async () => {
  const keys = [];
  const server = createServer((request, response) => {
    const status = [503, 429, 200, 200][keys.push(request.headers['idempotency-key']) - 1];
    response.writeHead(status, { 'Retry-After': '0.01' }).end('{"received":1}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const target = httpTarget({ url: new URL(`http://127.0.0.1:${server.address().port}`), header: '' });
  for (const text of ['first', 'second']) await target.send([{ user: '', text }]);
  expect(keys.map((key) => key === keys[0])).toEqual([true, true, true, false]);
});
