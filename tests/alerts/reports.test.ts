import { once } from 'node:events';
import excel from 'exceljs';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { raiseScheduledReports } from '@/server/alerts/reports';
import { raiseAlert } from '@/server/store/alerts/alerts';
import { adminOf } from '@/tests/access/client';
import { at, openDashboard, readersOf } from '@/tests/dashboard/dashboard';
import { MAIN_ENGINES, openRuntime } from '@/tests/support/runtime';
import { deliverAlerts, startReceiver } from './receiver';

const when = (time) => Date.parse(`2024-${time}+08:00`);
const clicks = (size, time, ad) =>
  Array.from({ length: size }, (_, user) => at(`2024-${time}+08:00`, { ad, user: `u${user}` }));

async function startSmtp() {
  const mails = [];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    allowInsecureAuth: true,
    onAuth: ({ password }, _, done) =>
      done(password === 'a-secret' ? null : new Error('Wrong password'), { user: 'ads' }),
    onData: (stream, _, done) => simpleParser(stream).then((mail) => done(void mails.push(mail))),
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  const settings = (password) => ({
    SMTP_URL: `smtp://ads:${password}@127.0.0.1:${server.server.address().port}`,
    SMTP_FROM: 'adpulse@example.com',
  });
  return { mails, settings };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test("an advertiser's weekly report is emailed once, with its causes and its own ads alone", async () => {
    const { mails, settings } = await startSmtp();
    const server = await openDashboard('2024-03-17T12:00+08:00', engine, settings('a-secret'));
    const admin = adminOf(server);
    for (const [ad, advertiser] of Object.entries({ tea: 'Leaf', mug: 'Leaf', bike: 'Wheels' }))
      await server.list(ad, { advertiser });
    await server.send(['tea', 'mug', 'bike'].flatMap((ad) => clicks(200, '03-04T10:00', ad)));
    await server.send([
      ...clicks(50, '03-12T10:00', 'tea'),
      ...clicks(200, '03-12T10:00', 'mug'),
      ...clicks(7, '03-12T10:00', 'bike'),
    ]);
    const { id: webhookId } = await admin.ok('POST', '/api/v1/webhooks', {
      name: 'Leaf',
      kind: 'email',
      url: 'a@example.com, b@example.com',
    });
    const schedule = { webhookId, period: 'weekly', hour: 9, advertiser: 'Leaf' };
    expect((await admin.send('POST', '/api/v1/report-schedules', { ...schedule, advertiser: 'Leef' })).status).toBe(
      404,
    );
    await admin.ok('POST', '/api/v1/report-schedules', schedule);

    const instances = [server.runtime, await openRuntime(server.env)].map(readersOf);
    const raisedAt = async (time) =>
      (await Promise.all(instances.map((each) => raiseScheduledReports(each, when(time))))).sort();
    expect(await raisedAt('03-18T08:59')).toEqual([0, 0]);
    expect(await raisedAt('03-18T09:00')).toEqual([0, 1]);
    expect(await raisedAt('03-24T23:00')).toEqual([0, 0]);
    await server.runtime.store.write((db) => raiseAlert(db, { kind: 'no_clicks', minutes: 10 }, when('03-18T09:00')));
    await deliverAlerts(server.runtime, () => when('03-18T09:01'));

    expect(mails).toHaveLength(1);
    const [{ subject, to, text, attachments }] = mails;
    expect([subject, to.text]).toEqual([
      'AdPulse: Weekly report of Leaf for 2024-03-11 to 2024-03-17',
      'a@example.com, b@example.com',
    ]);
    expect(text).toContain(
      '250 counted clicks, down 37.5% on as many days before. Ad tea fell by 75.0%, from 200 to 50 clicks.',
    );
    const workbook = await new excel.Workbook().xlsx.load(attachments[0].content);
    expect(workbook.getWorksheet('Ads').getColumn(1).values.slice(2)).toEqual(['mug', 'tea', 'Total']);
    expect(text + JSON.stringify(workbook.worksheets.map((sheet) => sheet.getSheetValues()))).not.toMatch(
      /bike|Wheels|Spend/,
    );
  });
});

test('a refusal by the mail server is shown without its password, and email is refused without the settings', async () => {
  const { settings } = await startSmtp();
  const email = { name: 'Ops', kind: 'email', url: 'ops@example.com' };
  const admin = adminOf(await openDashboard('2024-03-17T12:00+08:00', 'sqlite', settings('mistyped')));
  expect((await admin.send('POST', '/api/v1/webhooks', { ...email, url: 'ops' })).status).toBe(400);
  await admin.ok('POST', '/api/v1/webhooks', email);
  const { error } = await admin.ok('POST', '/api/v1/webhooks/1/test');
  expect(error).toContain('Wrong password');
  expect(error).not.toContain('mistyped');
  const unset = adminOf(await openDashboard('2024-03-17T12:00+08:00'));
  expect((await unset.send('POST', '/api/v1/webhooks', email)).body.code).toBe('no_smtp');
});

test('a webhook gets only the kinds that it chose, and rules from an older tab are refused', async () => {
  const server = await openDashboard('2024-03-17T12:00+08:00');
  const [admin, receiver] = [adminOf(server), await startReceiver()];
  onTestFinished(receiver.stop);
  await admin.ok('POST', '/api/v1/webhooks', {
    name: 'Ops',
    kind: 'generic',
    url: receiver.url,
    alertKinds: ['no_clicks'],
  });
  for (const kind of ['database_back', 'no_clicks'])
    await server.runtime.store.write((db) => raiseAlert(db, { kind, minutes: 10 }, Date.now()));
  await deliverAlerts(server.runtime);
  await expect.poll(() => receiver.requests.map(({ body }) => body.kind)).toEqual(['no_clicks']);

  const { version, ...rules } = await admin.get('/api/v1/alerts/rules?withVersion=true');
  const save = (cooldownMinutes) =>
    admin.send('PUT', `/api/v1/alerts/rules?ifVersion=${version}`, { ...rules, cooldownMinutes });
  expect([(await save(5)).status, (await save(6)).body.code]).toEqual([200, 'changed_meanwhile']);
});
