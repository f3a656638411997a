import { describe, expect, it } from 'vitest';
import { Calendar } from '@/lib/calendar';
import { DAY_MS } from '@/lib/days';
import { ClickReader } from '@/server/input/click-reader';
import { FLAG_NAMES } from '@/server/input/options';
import { PROVINCES } from '@/server/regions';
import { LAYOUT_NAMES, layoutOf, SEPARATORS } from '@/server/simulator/layouts';
import { busiestPlaces } from '@/server/simulator/places';
import { spreadOver } from '@/server/simulator/rhythm';
import { simulateLines } from '@/server/simulator/simulation';

const TIME = 1_709_258_400_000;
const SCENARIO = { seed: 7, users: 5000, ads: 40, fraudsters: 3, fraudShare: 0.03, badShare: 0 };
const FORMS = LAYOUT_NAMES.flatMap((name) =>
  name === 'json' ? [[name, undefined]] : Object.keys(SEPARATORS).map((separator) => [name, separator]),
);

function linesOf(changes, layout = layoutOf('json'), count = 10_000) {
  const lineAt = simulateLines({ ...SCENARIO, ...changes }, layout);
  return Array.from({ length: count }, () => lineAt(TIME).text);
}

/** Each line as a message of its own, which is the hardest way to read it. */
function read(lines, { header }) {
  const reader = new ClickReader({ timeZone: 'Asia/Shanghai', names: FLAG_NAMES });
  const readings = { clicks: [], rejections: [] };
  for (const line of lines) reader.read(Buffer.from(header + line), readings, 'test');
  return readings;
}

function tally(items) {
  const counts = new Map();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}

describe.each(FORMS)('the layout %s with the separator %s', (name, separator) => {
  const layout = layoutOf(name, separator);

  it.each(['en', 'zh'])('is read back as the same click in every city, written in %s', (language) => {
    const click = ({ province, city }) => ({ time: TIME, province, city, user: '100001', ad: '3', ip: '10.0.0.1' });
    const { clicks } = read(busiestPlaces(language).map(click).map(layout.line), layout);
    const hasIp = !name.startsWith('time');
    const labels = name === 'json' ? { campaign: expect.any(String), slot: expect.any(String) } : {};
    expect(clicks).toEqual(
      busiestPlaces('en').map((place) => ({ ...labels, ...click(place), ip: hasIp ? '10.0.0.1' : null })),
    );
  });

  it('has bad lines that are all rejected', () => {
    const { clicks, rejections } = read(linesOf({ badShare: 1 }, layout, 200), layout);
    expect([clicks, rejections.length]).toEqual([[], 200]);
  });
});

it('gives the same lines for the same seed, and others for another', () => {
  expect(linesOf({})).toEqual(linesOf({}));
  expect(linesOf({ seed: 8 })).not.toEqual(linesOf({}));
});

it('has skewed ads, every province, users who stay in one city, and only its fraudsters near the cap', () => {
  const clicks = linesOf({}).map((line) => JSON.parse(line));
  const ads = tally(clicks.map(({ adId }) => adId));
  expect(ads).toHaveLength(40);
  expect(ads[0][1]).toBeGreaterThan(ads[19][1] * 5);
  expect(tally(clicks.map(({ province }) => province))).toHaveLength(PROVINCES.length);
  expect(tally(clicks.map(({ userId, city }) => userId + city))).toHaveLength(
    tally(clicks.map((c) => c.userId)).length,
  );
  expect(tally(clicks.map(({ userId, adId }) => `${userId} ${adId}`)).filter(([, count]) => count > 20)).toHaveLength(
    3,
  );
  expect(tally(linesOf({ cities: 10 }).map((line) => JSON.parse(line).city))).toHaveLength(10);
});

it.each(['Asia/Shanghai', 'America/New_York'])('spreads times in order, busy in the evening of %s', (zone) => {
  const calendar = new Calendar(zone);
  const timeAt = spreadOver(calendar, { start: TIME, end: TIME + DAY_MS });
  const times = Array.from({ length: 5000 }, (_, index) => timeAt(index / 5000));
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect([times[0], times.at(-1) < TIME + DAY_MS]).toEqual([TIME, true]);
  const hours = new Map(tally(times.map((time) => calendar.clockOf(time).slice(0, 2))));
  expect(hours.get('20')).toBeGreaterThan(hours.get('04') * 3);
});
