import { describe, expect, it } from 'vitest';
import { DEFAULT_ALERT_RULES } from '@/lib/schemas/alert-rules';
import { raiseDigest as raiseWith } from '@/server/alerts/reports';
import { at, openDashboard, readersOf, times } from '@/tests/dashboard/dashboard';
import { MAIN_ENGINES, openRuntime } from '@/tests/support/runtime';

const raiseDigest = (runtime, now) => raiseWith(readersOf(runtime), now);
const when = (time) => Date.parse(`2024-03-${time}+08:00`);

describe.each(MAIN_ENGINES)('the daily digest on %s', (engine) => {
  it("gives yesterday's figures once, from its hour on, however many instances check", async () => {
    const { runtime, env, send, call, list, rows } = await openDashboard('2024-03-20T08:00+08:00', engine, {
      DAILY_CLICK_CAP: '6',
    });
    await send([
      ...times(4, at('2024-03-18T23:59+08:00')),
      ...times(8, at('2024-03-19T00:00+08:00', { ad: '7', user: 'greedy' })),
      ...times(2, at('2024-03-19T23:59+08:00', { ad: '8' })),
      at('2024-03-20T00:00+08:00'),
    ]);
    await list('7', { name: 'Tea' });
    expect(await raiseDigest(runtime, when('20T09:00'))).toBe(false);
    await call('/api/v1/alerts/rules', {
      method: 'PUT',
      body: JSON.stringify({ ...DEFAULT_ALERT_RULES, dailyDigest: { enabled: true, hour: 9 } }),
    });
    expect(await raiseDigest(runtime, when('20T08:59'))).toBe(false);

    const instances = [runtime, await openRuntime(env), await openRuntime(env)];
    const raised = await Promise.all(instances.map((instance) => raiseDigest(instance, when('20T09:00'))));
    expect(raised.filter(Boolean)).toHaveLength(1);
    expect(await raiseDigest(runtime, when('20T23:59'))).toBe(false);
    expect(await rows('alerts')).toMatchObject([
      {
        kind: 'daily_digest',
        adId: null,
        link: '/?from=2024-03-19&to=2024-03-19',
        text: 'Digest for 2024-03-19: 8 counted clicks, up 100.0% on the day before. Invalid traffic: 2 clicks (20.0%). Top ads: 7 (Tea) with 6; 8 with 2.',
      },
    ]);
    expect((await rows('alerts', { lang: 'zh' }))[0].text).toContain('有效点击 8 次，比前一天上升 100.0%');
    expect(await raiseDigest(runtime, when('21T14:00'))).toBe(true);
  });
});
