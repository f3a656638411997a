import { ClickReader } from '@/server/input/click-reader';
import { readOptionsIn, readOptionsSchema, SETTING_NAMES } from '@/server/input/options';

/** 2019-07-17 02:03:04 in Shanghai. */
export const TIME = Date.parse('2019-07-16T18:03:04Z');

/** The read options are written as a user would write them. */
export function readText(text, { geoIp, ...typed } = {}, offset = undefined) {
  const impressions = [];
  const into = { clicks: [], rejections: [], impressions: { add: (one) => impressions.push(one) }, skipped: 0 };
  const options = readOptionsIn(readOptionsSchema.parse(typed), { TIME_ZONE: 'Asia/Shanghai', DAILY_CLICK_CAP: 100 });
  const reader = new ClickReader({ ...options, names: SETTING_NAMES, geoIp });
  reader.read(Buffer.from(text), into, 'test', offset);
  return { ...into, impressions, warnings: reader.takeWarnings() };
}

/** `Jiangsu/Nanjing/u1/a1`, with the address if there is one and the time if it is not TIME. */
export function brief({ time, province, city, user, ad, ip }) {
  return [province, city, user, ad, ip, time !== TIME && new Date(time).toISOString()].filter(Boolean).join('/');
}

/** In this order: the clicks in brief, the impressions, the skipped lines, the rejections' reasons and the warnings. */
export function outcome(text, options) {
  const { clicks, impressions, skipped, rejections, warnings } = readText(text, options);
  return [
    ...clicks.map(brief),
    ...impressions.map(({ time, province, city, ad }) => `impression ${brief({ time, province, city, ad })}`),
    ...Array.from({ length: skipped }, () => 'skipped'),
    ...rejections.map(({ reason }) => reason),
    ...warnings.map(({ code }) => `warning ${code}`),
  ];
}
