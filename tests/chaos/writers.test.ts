import { expect, onTestFinished, test } from 'vitest';
import { inPartition, readerOf, testTopic, TIME } from '../kafka/consumer-support';
import { runCli, spawnServer } from '../support/process';
import { openServer, testEnv } from '../support/runtime';

const USERS = 50;
/** 40 clicks by each user, so that no single writer takes one to the cap and any three do. */
const share = (writer) =>
  Array.from({ length: USERS * 40 }, (_, at) => `${TIME + writer} Hubei Wuhan u${at % USERS} 1`);

test('two pipeline instances, HTTP on a web instance and an import hold one exact cap between them', async () => {
  const topic = await testTopic({ partitions: 2 });
  const env = testEnv('mysql', topic.env);
  const web = await openServer({ ...env, INSTANCE_ROLE: 'web' });
  const store = readerOf(web.runtime);
  const pipelines = await Promise.all([1, 2].map(() => spawnServer({ ...env, INSTANCE_ROLE: 'pipeline' })));
  for (const server of pipelines) onTestFinished(() => server.stop('SIGKILL'));
  const owners = async () => (await store.status()).partitions.map(({ owner }) => Number(owner?.split(':').at(-1)));
  await expect.poll(owners).toEqual(expect.arrayContaining(pipelines.map(({ child }) => child.pid)));

  const importing = runCli(['import', '-'], env, share(0).join('\n'));
  const [kafkaA, kafkaB, http] = [share(1), share(2), share(3)];
  while (http.length > 0) {
    const [response] = await Promise.all([
      web.call('/api/v1/clicks', { method: 'POST', body: http.splice(0, 200).join('\n') }),
      topic.produce([...inPartition(0, kafkaA.splice(0, 200)), ...inPartition(1, kafkaB.splice(0, 200))]),
    ]);
    expect(response.status).toBe(200);
  }
  expect((await importing).code).toBe(0);
  await expect.poll(store.totals).toMatchObject({ received: USERS * 160, counted: USERS * 100, rejected: 0 });

  expect((await pipelines[0].stop()).code).toBe(0);
  await expect.poll(owners).toEqual([pipelines[1].child.pid, pipelines[1].child.pid]);
});
