import { startMysqlOrMariadb } from '@/scripts/services/mysql';
import { freePort } from '@/scripts/services/service';
import { newTopic } from '@/tests/support/kafka';
import { clicks, download, expect, expectAccessible, expectRows, figure, panel, test } from './support';

const messages = (count) => clicks(count).map((click) => JSON.stringify(click));
const anything = expect.any(String);

test('the pipeline page follows Kafka live, and shows what Kafka dropped while nothing read it', async ({
  page,
  launch,
}) => {
  const topic = await newTopic();
  try {
    const app = await launch({ env: topic.env });
    await page.goto(`${app.url}/pipeline`);
    await expect(figure(page, 'Received').first()).toHaveText('0');
    await topic.produce([...messages(1200), 'nonsense']);
    await app.send(clicks(102, { userId: 'bot' }));
    for (const [term, count] of Object.entries({ Received: '1,303', Counted: '1,300', Filtered: '2', Rejected: '1' })) {
      await expect(figure(page, term)).toHaveText(count);
    }
    await expectRows(panel(page, 'Partitions'), [
      [`${topic.name}/0`, expect.stringMatching(/:\d+$/), '1,201', '1,201', '0', anything],
    ]);
    await expect(figure(page, 'Time to catch up')).toHaveText('Caught up');
    await expect(panel(page, 'Instances')).toContainText('Alive');
    expect(String(await download(panel(page, 'Partitions')))).toContain(',1201,1201,0');
    await expectAccessible(page);

    await app.stop();
    await topic.produce(messages(50));
    await topic.trim('1231');
    await app.start();
    await expect(panel(page, 'Lost messages')).toContainText('Kafka dropped 30 messages');
    await expect(figure(page, 'Received')).toHaveText('1,323');
  } finally {
    await topic.remove();
  }
});

test('the pipeline page says what is wrong with Kafka and with the database', async ({ page, launch }) => {
  const database = await startMysqlOrMariadb();
  try {
    const env = { DATABASE_URL: `${database.address}/clicks`, KAFKA_BROKERS: `127.0.0.1:${await freePort()}` };
    const app = await launch({ env });
    await page.goto(`${app.url}/pipeline`);
    const main = page.getByRole('main');
    await expect(main).toContainText('Kafka cannot be reached.');
    await expect(figure(page, 'Kafka lag')).toHaveText('Not known');

    const outage = `The database clicks at 127.0.0.1:${database.port} is not available`;
    await database.kill();
    await expect(main).toContainText(outage);
    await database.start();
    await expect(main).not.toContainText(outage);
  } finally {
    await database.stop();
  }
});

test('the demo opens alive, with named ads and blocked users, and signs in with one click', async ({
  page,
  launch,
}) => {
  const app = await launch({ flags: ['--demo'] });
  expect((await app.call('GET', '/api/v1/status')).blockedUsers).toBeGreaterThan(0);
  await page.goto(`${app.url}/?range=7d`);
  await expect(page.getByText('Spring oolong').first()).toBeVisible();
  const counted = figure(page, 'Counted clicks');
  await expect(counted).toHaveText(/\d,\d{3}/);
  await expect(counted).not.toHaveText(await counted.innerText());

  await page.getByRole('link', { name: 'Sign in' }).click();
  await page
    .getByRole('group', { name: /^This is the demo/ })
    .getByRole('button', { name: 'Advertiser' })
    .click();
  await expect(page.getByText(/^Misty Ridge Tea 雾岭茶业 · /).first()).toBeVisible();
  await expect(page.getByText('Spring oolong').first()).toBeVisible();
  await expect(page.locator('main')).not.toContainText('Paper Crane Travel');
});
