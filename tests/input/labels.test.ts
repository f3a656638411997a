import { expect, test } from 'vitest';
import { LABEL_FIELDS } from '@/lib/fields';
import { readText, TIME } from './support';

const only = (text, options) => {
  const { clicks, impressions, rejections, warnings } = readText(text, options);
  expect([rejections, warnings]).toEqual([[], []]);
  return [...clicks, ...impressions];
};

test.each(LABEL_FIELDS)('$name is read from every layout that has names', ({ name, title }) => {
  const request = `203.0.113.9 - - [17/Jul/2019:02:03:04 +0800] "GET /click?ad=a1&${name}=%E6%98%A5 HTTP/1.1" 200 0`;
  for (const [text, options] of [
    [`time,user,ad,${name.toUpperCase()}\n${TIME},u1,a1,春`],
    [`时间,用户,广告,${title.zh}\n${TIME},u1,a1,春`],
    [`time,user,ad,x\n${TIME},u1,a1,春`, { map: `${name}=x` }],
    [`${TIME},u1,a1,春`, { columns: `time,user,ad,${name}` }],
    [JSON.stringify({ time: TIME, event: 'impression', ad: 'a1', [name]: '春' })],
    [JSON.stringify({ [name]: '春', events: [{ time: TIME, user: 'u1', ad: 'a1' }] })],
    [JSON.stringify({ msec: TIME / 1000, user: 'u1', ad: 'a1', [name]: '%E6%98%A5' })],
    [request],
  ]) {
    expect(only(text, options), text).toMatchObject([{ ad: 'a1', [name]: '春' }]);
  }
});

test.each(['campaign', 'campaign_id', 'slot'])(
  'a column %s that is named as the ad or the channel is only that',
  (header) => {
    const click = { time: TIME, province: 'Unknown', city: 'Unknown', user: 'u1', ip: null };
    expect(only(`time,user,${header}\n${TIME},u1,7`, { map: `ad=${header}` })).toEqual([{ ...click, ad: '7' }]);
    expect(only(`time,user,ad,${header}\n${TIME},u1,a1,7`, { map: `channel=${header}` })).toEqual([
      { ...click, ad: 'a1', channel: '7' },
    ]);
  },
);
