import { ClickReader } from '@/server/input/click-reader';
import { readParameters, SETTING_NAMES } from '@/server/input/options';

/** 2019-07-17 02:03:04 in Shanghai. */
export const TIME = Date.parse('2019-07-16T18:03:04Z');

export function readText(text, { columns, map, ...options } = {}, offset = undefined) {
  const into = { clicks: [], rejections: [] };
  const reader = new ClickReader({
    timeZone: 'Asia/Shanghai',
    names: SETTING_NAMES,
    columns: readParameters.columns.parse(columns),
    map: readParameters.map.parse(map),
    ...options,
  });
  reader.read(Buffer.from(text), into, 'test', offset);
  return into;
}

/** `Jiangsu/Nanjing/u1/a1`, with the address if there is one and the time if it is not TIME. */
export function brief({ time, province, city, user, ad, ip }) {
  return [province, city, user, ad, ip, time !== TIME && new Date(time).toISOString()].filter(Boolean).join('/');
}

/** The clicks in brief, and then the reasons of the rejections. */
export function outcome(text, options) {
  const { clicks, rejections } = readText(text, options);
  return [...clicks.map(brief), ...rejections.map(({ reason }) => reason)];
}
