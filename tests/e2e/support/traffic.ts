import { clicks } from './app';

export const YESTERDAY_MORNING = '2026-03-09T09:00:00+08:00';

/**
 * A small week for a server at NOON. Today: 1,237 counted and 3 filtered, 30 minutes ago.
 * Yesterday: 1,000 by this time of day and 1,050 in all. Five days ago: 7.
 */
export async function sendWeek(app) {
  const timestamp = '2026-03-10T12:00:30+08:00';
  await app.call('PUT', '/api/v1/ads/tea', { name: 'Spring tea', advertiser: 'Leaf & Co', adType: 'Banner' });
  await app.call('PUT', '/api/v1/ads/bike', { name: '城市单车', advertiser: 'Wheels', adType: 'Video' });
  await app.send(
    clicks(7, { timestamp: '2026-03-05T10:00:00+08:00', adId: 'tea' }),
    clicks(600, { timestamp: YESTERDAY_MORNING, adId: 'bike' }),
    clicks(400, { timestamp: YESTERDAY_MORNING, adId: 'tea' }),
    clicks(50, { timestamp: '2026-03-09T20:00:00+08:00', adId: 'tea' }),
    clicks(700, { timestamp, adId: 'tea' }),
    clicks(300, { timestamp, adId: 'bike', city: 'Suzhou' }),
    clicks(137, { timestamp, adId: 'bike', province: 'Anhui', city: 'Suzhou' }),
    clicks(103, { timestamp, adId: '007', province: 'Zhejiang', city: 'Hangzhou', userId: 'bot' }),
  );
}
