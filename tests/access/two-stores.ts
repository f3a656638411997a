// Two stores in which Acme has the same data. In one it is almost alone, and in the other it is among busy rivals.
import { attributeAll } from '@/server/conversions/attribution';
import { convert } from '@/tests/conversions/support';
import { at, times } from '@/tests/dashboard/dashboard';
import { count, openServer, testEnv } from '@/tests/support/runtime';
import { adminOf, newToken } from './client';

export const NOW = '2024-04-03T12:00:30+08:00';
export const DAYS = { from: '2024-03-01', to: '2024-04-03' };
/** The day on which the ad `left` went to another advertiser, and the ad `came` went to Acme. */
const MOVING_DAY = '2024-04-02';

let lastUser = 0;
const clicks = (n, time, fields) =>
  times(n).map(() => at(`${time}+08:00`, { user: `user-${++lastUser}`, ip: '203.0.113.9', ...fields }));

function clicksOfAcme() {
  lastUser = 0;
  return [
    ...clicks(7, '2024-03-30T09:00:00', { ad: 'tea', channel: 'app', clickId: 'k-tea' }),
    ...clicks(103, '2024-03-31T10:00:00', { ad: 'tea', user: 'own-bot', city: 'Suzhou' }),
    ...clicks(5, '2024-04-01T10:00:00', { ad: 'left', province: 'Hubei', city: 'Wuhan' }),
    ...clicks(3, '2024-04-02T11:00:00', { ad: 'came' }),
    ...clicks(4, '2024-04-03T11:58:00', { ad: 'tea', channel: 'app' }),
    ...clicks(2, '2024-04-03T12:00:10', { ad: 'came' }),
  ];
}

function clicksOfRivals() {
  lastUser = 1000;
  const labels = { channel: 'rival-channel', device: 'rival-device', campaign: 'rival-campaign', slot: 'rival-slot' };
  return [
    ...clicks(9, '2024-02-10T09:00:00', { ad: 'rival-ad', province: 'Anhui', city: 'Suzhou', ...labels }),
    ...clicks(8, '2024-03-15T09:00:00', { ad: 'rival-ad', province: 'Rivalia', city: 'Rivalton' }),
    ...clicks(120, '2024-03-31T10:00:00', { ad: 'rival-ad', user: 'rival-bot', channel: 'app' }),
    ...clicks(6, '2024-04-01T10:00:00', { ad: 'came', province: 'Sichuan', city: 'Chengdu', ...labels }),
    ...clicks(11, '2024-04-02T12:00:00', { ad: 'left', province: 'Hubei', city: 'Yichang', ...labels }),
    ...clicks(30, '2024-04-03T11:58:00', { ad: 'rival-ad', clickId: 'k-rival' }),
    ...clicks(30, '2024-04-03T12:00:10', { ad: 'unlisted' }),
  ];
}

export async function openStore(engine, isCrowded) {
  const server = await openServer(testEnv(engine));
  const admin = adminOf(server);
  const call = (method, path, body?) => admin.ok(method, `/api/v1/${path}`, body);
  const other = isCrowded ? 'Rival' : 'Bystander';

  // The rivals come first, so that no key, id or sequence number is the same in both stores.
  if (isCrowded) {
    await call('PUT', 'ads/rival-ad', { name: 'Rival offer', advertiser: 'Rival', adType: 'Rival type' });
    await call('PUT', 'ads/rival-ad/terms/2024-02-01', { model: 'cpm', price: '77.7', dailyBudget: '0.01' });
    await call('PUT', 'advertisers/Rival/terms/2024-02-01', { monthlyBudget: '7' });
    await count(server.runtime, clicksOfRivals());
    await call('POST', 'clicks', [{ event: 'impression', time: NOW, adId: 'rival-ad', userId: 'rival-reader' }]);
    await convert(server.runtime, [{ clickId: 'k-rival', orderId: 'order-1', value: 77_700_000n }]);
  }
  await call('PUT', 'ads/tea', { name: 'Spring tea', advertiser: 'Acme', adType: 'Banner' });
  await call('PUT', 'ads/left', { name: 'Left', advertiser: other, landingUrl: `https://${other}.example/` });
  await call('PUT', 'ads/came', { name: 'Came', advertiser: other });
  await call('PUT', 'ads/tea/terms/2024-03-01', { model: 'cpc', price: '0.335', dailyBudget: '1' });
  await call('PUT', 'advertisers/Acme/terms/2024-03-01', { monthlyBudget: '50' });
  await call('PUT', 'ads/left/terms/2024-03-01', { advertiser: 'Acme', model: 'cpc', price: '1.5' });
  await call('PUT', `ads/came/terms/${MOVING_DAY}`, {
    advertiser: 'Acme',
    model: 'cpc',
    price: '2',
    monthlyBudget: '9',
  });
  const rivalTerms = isCrowded && { model: 'cpc', price: '77.7', monthlyBudget: '100' };
  await call('PUT', 'ads/came/terms/2024-03-01', { advertiser: other, ...rivalTerms });
  await call('PUT', `ads/left/terms/${MOVING_DAY}`, { advertiser: other, ...rivalTerms });
  await count(server.runtime, clicksOfAcme());
  await convert(server.runtime, [{ clickId: 'k-tea', orderId: 'order-1', value: 12_300_000n }]);
  await attributeAll(server.runtime);

  // Late clicks then adjust the closed month.
  await call('POST', 'statements/close', { month: '2024-03' });
  if (isCrowded) await count(server.runtime, clicks(2, '2024-03-20T09:00:00', { ad: 'came', user: 'rival-late' }));
  await count(server.runtime, clicks(1, '2024-03-20T09:00:00', { ad: 'left', user: 'late' }));

  // Retention has been at a day of Acme's, and at one that only the rivals have.
  for (const day of ['2024-03-15', '2024-03-30']) await markPruned(server, day);
  return { server, admin, acme: await newToken(server, 'advertiser', 'Acme') };
}

function markPruned({ runtime }, date) {
  const day = Date.parse(date) / 86_400_000;
  const data = { countersPruned: true, minutesPruned: true };
  return runtime.store.change((db) => db.models.day.updateMany({ where: { day }, data }));
}
