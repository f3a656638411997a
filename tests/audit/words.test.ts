import { expect, test } from 'vitest';
import { entryDescriber } from '@/components/audit/entry-words';
import { AUDIT_ACTIONS } from '@/lib/audit';
import { HOUR_MS, MINUTE_MS } from '@/lib/days';
import { createFormat } from '@/lib/i18n/format';
import { LANGUAGES } from '@/lib/i18n/language';
import { DEFAULT_ALERT_RULES } from '@/lib/schemas/alert-rules';
import { uploadOptionsSchema } from '@/lib/schemas/uploads';
import { JobRunner } from '@/server/jobs/runner';
import { scanJob } from '@/server/suspects/scanner';
import { adminOf, allPages, PASSWORD } from '@/tests/access/client';
import { inPartition, startConsumer, testTopic } from '@/tests/kafka/consumer-support';
import { toText, visit } from '@/tests/shop/support';
import { NOON } from '@/tests/support/desk';
import { runCli } from '@/tests/support/process';
import { click, count, openServer } from '@/tests/support/runtime';

const describer = (language) => entryDescriber(language, createFormat(language, 'Asia/Shanghai'));

/** Does everything that the audit log records, on a real server, and resolves to the entries. */
async function doEverything() {
  const topic = await testTopic();
  await topic.produce(inPartition(0, ['01/02/2024 12:00:00,Jiangsu,Nanjing,u1,a1']));
  const consumer = await startConsumer(topic.env, 'sqlite');
  await consumer.untilReceived(1);
  await consumer.stop();
  const env = { ...consumer.env, KAFKA_DATE_ORDER: 'dmy', INSTANCE_ROLE: 'web' };
  const server = await openServer(env);
  const { runtime } = server;
  const admin = adminOf(server);
  const api = (method, path, body?) => admin.ok(method, `/api/v1/${path}`, body);
  const command = async (...args) => expect(await runCli(args, env)).toMatchObject({ code: 0, stderr: '' });

  await api('POST', 'rejections/reread', { topic: topic.name });
  await api('POST', 'statements/close', { month: '2023-01' });
  await command('kafka', 'seek', '--time', '2024-01-01T00:00:00Z', '--force');

  await api('PATCH', 'rules', { dailyCap: 50, blockSeconds: 60, filterRobots: true, refusedIps: ['10.0.0.0/8'] });
  const bot = { user: 'bot', ip: '203.0.113.7', time: NOON };
  await count(runtime, [...Array(51).fill(click(bot)), click({ ...bot, time: NOON + HOUR_MS })]);
  await api('PUT', 'blacklist/bot');
  await api('DELETE', 'blacklist/bot', { restoreClicks: true, note: 'ours' });

  const timer = Array.from({ length: 40 }, (_, index) => click({ user: 'timer', time: NOON + index * 7 * MINUTE_MS }));
  await count(runtime, timer);
  await api('POST', 'scan');
  await new JobRunner(runtime, scanJob(runtime)).run();
  await expect.poll(async () => (await api('GET', 'suspects')).rows.length).toBeGreaterThan(0);
  const [{ id: caseId }] = (await api('GET', 'suspects')).rows;
  await api('POST', `suspects/${caseId}/dismiss`, {});
  await api('POST', `suspects/${caseId}/reopen`);
  const voided = await api('POST', 'corrections', { kind: 'void', caseId, block: true, note: 'a timer' });
  await api('POST', 'corrections', { kind: 'undo', correctionId: voided.id });
  await command('forget', '--user', 'u1');

  await api('POST', 'accounts', { name: 'ann', role: 'viewer', password: PASSWORD });
  await api('PATCH', 'accounts/ann', { role: 'admin', password: `${PASSWORD}2` });
  await api('DELETE', 'accounts/ann');
  await api('POST', 'tokens', { name: 'feed', role: 'ingest' });
  await api('DELETE', 'tokens/feed');

  const noClicks = { enabled: true, minutes: 20 };
  await api('PUT', 'alerts/rules', { ...DEFAULT_ALERT_RULES, noClicks, cooldownMinutes: 5 });
  await api('POST', 'webhooks', { name: 'Ops', kind: 'feishu', url: server.url, secret: 's' });
  await api('PATCH', 'webhooks/1', { language: 'zh' });
  await api('POST', 'report-schedules', { webhookId: 1, period: 'weekly' });
  await api('DELETE', 'report-schedules/1');
  await api('DELETE', 'webhooks/1');

  await api('PUT', 'ads/tea', { name: 'Tea', advertiser: 'Leaf', adType: 'banner' });
  await api('DELETE', 'ads/tea');
  await api('POST', 'ads', 'id,name,advertiser,type\nbike,Bike,Wheels,video\n');
  await api('PUT', 'ads/bike/terms/2024-03-01', { advertiser: 'Wheels', model: 'cpm', price: 5, dailyBudget: 9 });
  await api('PUT', 'ads/bike', { advertiser: 'Spokes' });
  await api('DELETE', 'ads/bike/terms/2024-03-01');
  await api('PUT', 'advertisers/Spokes/terms/2024-03-01', { monthlyBudget: '1234.5' });
  await api('PATCH', 'advertisers/Spokes', { name: 'Rims' });
  await api('DELETE', 'advertisers/Rims/terms/2024-03-01');

  const upload = await api('POST', 'imports?name=march.log', `${NOON} Jiangsu Nanjing u2 a1\n`);
  await expect.poll(() => api('GET', `imports/${upload.id}`)).toMatchObject({ state: 'ready' });
  await api('POST', `imports/${upload.id}/start`);
  await expect.poll(() => api('GET', `imports/${upload.id}`)).toMatchObject({ state: 'done' });

  await api('POST', 'conversions', [{ time: NOON, user: 'u2', orderId: 'o1' }]);
  await api('DELETE', 'conversions/o1');

  const body = new FormData();
  body.append('actions', new Blob([toText([visit()])]), 'visits.txt');
  const { datasetId } = await (await server.call('/api/v1/shop/datasets', { method: 'POST', body })).json();
  const { taskId } = await api('POST', 'shop/tasks', { datasetId, params: {} });
  await api('DELETE', `shop/tasks/${taskId}`);
  await api('DELETE', `shop/datasets/${datasetId}`);
  return allPages(admin, '/api/v1/audit', 100);
}

test('every action and detail that the server records has words in both languages', async () => {
  const entries = await doEverything();
  expect(new Set(entries.map(({ action }) => action))).toEqual(new Set(AUDIT_ACTIONS));
  for (const language of LANGUAGES) {
    for (const entry of entries) {
      const { action, subject, details, unknown } = describer(language)(entry);
      expect(unknown, `${entry.action} in ${language}`).toEqual([]);
      const texts = [action, subject?.text, ...details.map(({ text }) => text)];
      // A name from the code has an underscore, or a capital letter inside it.
      expect(
        texts
          .join(' ')
          .replace(/IPs|ADMIN_TOKEN/g, '')
          .replace(subject?.text, ''),
      ).not.toMatch(/undefined|null|NaN|\[object|[a-z]_|[a-z][A-Z]/);
    }
  }

  const newest = (action, language) => describer(language)(entries.find((entry) => entry.action === action));
  expect(newest('case_void', 'en').details.at(-1)).toEqual({
    text: 'Correction 2',
    href: '/admin/corrections?correction=2',
  });
  expect(newest('correction', 'zh')).toMatchObject({
    subject: { text: '第 3 号更正' },
    details: [{ text: '撤销更正' }],
  });
  expect(newest('advertiser_terms_change', 'en').details.map(({ text }) => text)).toEqual([
    'From Mar 1, 2024',
    'Monthly budget: – → ¥1,234.50',
  ]);
  expect(newest('alert_rules_change', 'en').details.map(({ text }) => text)).toEqual([
    'No clicks arrive: off → on',
    'No clicks arrive / Minutes: 10 → 20',
    'Cool-down (minutes): 30 → 5',
  ]);
});

test('every option of an upload has words, and a detail that has none is still shown', () => {
  const options = Object.fromEntries(Object.keys(uploadOptionsSchema.shape).map((name) => [name, 'x']));
  const entry = { action: 'file_import', subject: 'a.csv', details: { ...options, novel: 7 } };
  expect(describer('en')(entry).unknown).toEqual(['novel: 7']);
});
