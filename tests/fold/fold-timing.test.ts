import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { EVERYTHING } from '@/lib/access';
import { Calendar } from '@/lib/calendar';
import { loadTraffic } from '@/server/dashboard/invalid-traffic';
import { CLICKS, Report } from '@/server/dashboard/report';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { resolveFilter } from '@/server/store/dashboard/selection';
import { listAdTotals, listCityTotals, listTopThree } from '@/server/store/redis/published-counts';
import { KeptSums } from '@/server/store/sums/kept-sums';
import { clearCounts } from '@/tests/pipeline/tables';
import { click, count, ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';

const CAP = 2;
/** Ahead of the clock, so that every click also has a ten-second bucket. Midnight in Shanghai. */
const MIDNIGHT = Math.ceil(Date.now() / 86_400_000) * 86_400_000 + 16 * 3_600_000;
const dayOf = (time) => Math.floor((time + 8 * 3_600_000) / 86_400_000);
const DAYS = { from: dayOf(MIDNIGHT) - 1, to: dayOf(MIDNIGHT) };
const span = (ms) => ({ from: MIDNIGHT / ms - 20, to: MIDNIGHT / ms + 20 });

const anyClick = fc
  .tuple(
    fc.integer({ min: -100, max: 100 }),
    fc.constantFrom(['Jiangsu', 'Suzhou'], ['Jiangsu', 'Nanjing'], ['Anhui', 'Hefei']),
    fc.nat(5),
    fc.constantFrom('1', '1', '2', '3'),
  )
  .map(([seconds, [province, city], user, ad]) =>
    click({ time: MIDNIGHT + seconds * 1000, province, city, user: `u${user}`, ad }),
  );
const steps = fc.array(
  fc.record({
    clicks: fc.array(anyClick, { minLength: 1, maxLength: 6 }),
    then: fc.constantFrom('nothing', 'nothing', 'fold', 'fold meanwhile', 'merge'),
  }),
  { minLength: 12, maxLength: 14 },
);

/** The daily cap and its block, the plain way. */
function judged(clicks) {
  const blocked = new Set();
  const spent = {};
  return clicks.map((click) => {
    const key = [click.user, click.ad, dayOf(click.time)];
    const rule = blocked.has(click.user)
      ? 'blacklist'
      : (spent[key] = (spent[key] ?? 0) + 1) > CAP
        ? 'daily_cap'
        : null;
    if (rule) blocked.add(click.user);
    return {
      ...click,
      day: dayOf(click.time),
      minute: Math.floor(click.time / 60_000),
      tick: Math.floor(click.time / 10_000),
      rule,
    };
  });
}

function tally(clicks, by, test = () => true) {
  const sums = {};
  for (const click of clicks.filter(test))
    (sums[by.map((field) => click[field]).join(' ')] ??= [0, 0])[click.rule ? 1 : 0]++;
  return sums;
}

function recount(clicks) {
  const inJiangsu = ({ province }) => province === 'Jiangsu';
  const countedLast = ({ day, rule }) => day === DAYS.to && !rule;
  return {
    ads: tally(clicks, ['ad']),
    provinces: tally(clicks, ['province']),
    cities: tally(clicks, ['city'], inJiangsu),
    provincesOfAd: tally(clicks, ['province'], ({ ad }) => ad === '1'),
    daysOfAdInJiangsu: tally(clicks, ['day'], (click) => click.ad === '1' && inJiangsu(click)),
    ranked: Object.fromEntries(Object.entries(tally(clicks, ['ad'], inJiangsu)).filter(([, [counted]]) => counted > 0)),
    minutes: tally(clicks, ['minute'], inJiangsu),
    provinceMinutes: tally(clicks, ['minute', 'province']),
    ticks: tally(clicks, ['tick']),
    byRule: tally(clicks, ['ad', 'rule'], ({ rule }) => rule),
    redisAds: tally(clicks, ['ad'], countedLast),
    redisCities: tally(clicks, ['city'], countedLast),
    redisTop: tally(clicks, ['ad'], (click) => countedLast(click) && inJiangsu(click)),
  };
}

/** The same figures from every reader of a folded table, in one transaction. */
async function read(db) {
  const calendar = new Calendar('Asia/Shanghai');
  const report = Report.in(db, calendar, { scope: EVERYTHING, filter: { range: '7d' }, now: MIDNIGHT });
  const jiangsu = { province: 'Jiangsu' };
  const keyed = (rows, keyOf) => Object.fromEntries(rows.map((row) => [keyOf(row), [row.counted, row.filtered ?? 0]]));
  const TIMES = { day: (time) => dayOf(time), minute: (time) => time / 60_000, tick: (time) => time / 10_000 };
  async function sum(filter, by, interval) {
    const range =
      interval === 'day' || !interval
        ? { unit: 'day', ...DAYS }
        : { unit: interval, ...span(interval === 'tick' ? 10_000 : 60_000) };
    const rows = await report.sum({ measures: CLICKS, filter, by: by ? [by] : [], range, interval });
    const subjects =
      by &&
      (await report.runner.name(
        by,
        rows.map((row) => row[by]),
      ));
    const nameOf = (row) => subjects.get(row[by]).ad?.adId ?? subjects.get(row[by])[by].name;
    return keyed(rows, (row) => [interval && TIMES[interval](row.time), by && nameOf(row)].filter(Boolean).join(' '));
  }
  const { rows: traffic } = await loadTraffic(report, { by: 'ad', sort: 'name', order: 'asc', page: 1 });
  const [province = 0] = (await resolveFilter(db, EVERYTHING, jiangsu)).province;
  return {
    ads: await sum({}, 'ad'),
    provinces: await sum({}, 'province'),
    cities: await sum(jiangsu, 'city'),
    provincesOfAd: await sum({ adId: '1' }, 'province'),
    daysOfAdInJiangsu: await sum({ adId: '1', ...jiangsu }, undefined, 'day'),
    ranked: Object.fromEntries(Object.entries(await sum(jiangsu, 'ad')).filter(([, [counted]]) => counted > 0)),
    minutes: await sum(jiangsu, undefined, 'minute'),
    provinceMinutes: await sum({}, 'province', 'minute'),
    ticks: await sum({}, undefined, 'tick'),
    byRule: Object.fromEntries(
      traffic.flatMap(({ adId, byRule }) =>
        Object.entries(byRule)
          .filter(([, clicks]) => clicks > 0)
          .map(([rule, clicks]) => [`${adId} ${rule}`, [0, clicks]]),
      ),
    ),
    redisAds: keyed(await listAdTotals(db, DAYS.to), ({ code }) => code),
    redisCities: keyed(await listCityTotals(db, DAYS.to), ({ name }) => name),
    redisTop: keyed(await listTopThree(db, DAYS.to, province), ({ code }) => code),
  };
}

describe.each(ENGINES)('on %s', (engine) => {
  test('any batching and any timing of folds give the answers of a plain recount, after every commit', async () => {
    const env = testEnv(engine, { DAILY_CLICK_CAP: `${CAP}` });
    const [writer, other] = [await openRuntime(env), await openRuntime(env)];
    const foldRunners = [new FoldRunner(writer.store), new FoldRunner(other.store)];
    await fc.assert(
      fc.asyncProperty(steps, async (steps) => {
        await clearCounts(writer.store);
        const [sent, keptSums] = [[], new KeptSums()];
        for (const { clicks, then } of steps) {
          await count(writer, clicks);
          sent.push(...clicks);
          if (then === 'fold' || then === 'merge') await foldRunners[0].fold();
          if (then === 'merge') await foldRunners[1].mergeSmallRows();
          const folding = then === 'fold meanwhile' ? foldRunners.map((foldRunner) => foldRunner.fold()) : [];
          const asView = other.store.read((db) => keptSums.load(db, () => read(db)));
          const [answers, { data }] = await Promise.all([other.store.read(read), asView, ...folding]);
          expect(answers).toEqual(recount(judged(sent)));
          expect(data).toEqual(recount(judged(sent)));
        }
      }),
      { seed: 20240303, numRuns: Number(process.env.PROPERTY_RUNS ?? 4), endOnFailure: true },
    );
  });
});
