// Random clicks, conversions, blocks, corrections and moves, in random orders. Whenever attribution has caught up, the
// store must hold what a plain model works out from scratch.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY_MS, HOUR_MS } from '@/lib/days';
import { attributeAll } from '@/server/conversions/attribution';
import { removeConversions } from '@/server/store/conversions/receive';
import { saveAds } from '@/server/store/catalogue/save-ads';
import { saveAdTerms } from '@/server/store/terms/terms';
import { Player } from '@/tests/corrections/history';
import { clicksOf, dayOf } from '@/tests/corrections/model';
import { correct, expectVerified, LARGE, query } from '@/tests/corrections/support';
import { IS_FULL_RUN, openRuntime, testEnv } from '@/tests/support/runtime';
import { erase, ordersOf } from './model';
import { convert, listAll } from './support';

const [CAP, WINDOW_DAYS] = [3, 2];
const FIRST_DAY = dayOf(Date.now()) - 7;
const USERS = ['u1', 'u2', 'u3', '用户'];
const ADS = ['a1', 'a2', 'a3'];
const ADVERTISERS = ['Acme', '乙'];
const KINDS = [
  ...['clicks', 'clicks', 'clicks', 'clicks', 'import', 'orders', 'orders', 'orders', 'orders', 'orders', 'undoOrders'],
  ...['block', 'unblock', 'undoBlock', 'void', 'restore', 'undo', 'undo', 'list', 'terms', 'merge', 'forget'],
];

class Dice {
  serial = 0;
  constructor(seed) {
    this.rolls = fc.sample(fc.noBias(fc.nat(719)), { seed, numRuns: 8000 });
  }
  below = (end) => this.rolls.pop() % end;
  pick = (items) => items[this.below(items.length)];
  maybe = (oneIn, value) => (this.below(oneIn) === 0 ? value : undefined);
  some = (most, make) => Array.from({ length: 1 + this.below(most) }, make);
  /** Few different times, so that ties and the edges of the window are common. */
  time = () => (FIRST_DAY + this.below(5)) * DAY_MS + this.pick([4, 15, 16]) * HOUR_MS + this.pick([0, 0, 1]);

  click = () => {
    const { pick, maybe, below } = this;
    const named = {
      user: pick(USERS),
      ad: pick(ADS),
      channel: pick(['app', 'web']),
      clickId: maybe(2, `c${below(20)}`),
    };
    return { ...named, time: this.time(), serial: this.serial++ };
  };

  order = () => {
    const { pick, maybe, below } = this;
    const clickId = maybe(2, `c${below(20)}`);
    const named = { ad: maybe(4, pick(ADS)), advertiser: maybe(4, pick(ADVERTISERS)) };
    const orderId = below(4) ? `o${below(10)}` : undefined;
    // Each value is different, so it says which conversion a row is.
    const value = BigInt(++this.serial) * 1_000_000n;
    return { ...named, orderId, clickId, user: maybe(clickId ? 2 : 1, pick(USERS)), time: this.time(), value };
  };
}

async function checkHistory(engine, seed) {
  const dice = new Dice(seed);
  const { pick, below, maybe } = dice;
  const env = testEnv(engine, { DAILY_CLICK_CAP: `${CAP}`, ATTRIBUTION_DAYS: `${WINDOW_DAYS}` });
  // Two instances take turns, and each remembers only what it has read itself.
  const instances = [await openRuntime(env), await openRuntime(env)];
  const [runtime] = instances;
  const { store } = runtime;
  const player = new Player(runtime, (kind, selection) => correct(runtime, kind, selection, LARGE));
  const [history, listed, terms, told] = [[], {}, {}, []];
  let conversions = [];

  const advertiserOf = (ad, day) => (terms[ad]?.day <= day ? terms[ad].advertiser : (listed[ad] ?? null));
  const world = () => ({ clicks: clicksOf(CAP, history), advertiserOf, windowDays: WINDOW_DAYS });
  const play = async (step) => history.push(step) && player.play(step);
  const selection = () => ({ user: pick(USERS), ad: maybe(2, pick(ADS)) });
  const steps = {
    clicks: (kind) => play({ kind, clicks: dice.some(8, dice.click) }),
    import: (kind) => steps.clicks(kind),
    async orders() {
      const [batch, source] = [dice.some(8, dice.order), pick(['http', `file:${told.length}`])];
      conversions.push(...batch.map((sent) => ({ ...sent, sent, source })));
      await convert(runtime, batch, source);
    },
    async undoOrders() {
      const source = pick(conversions.map((one) => one.source).filter((name) => name !== 'http'));
      if (!source) return;
      conversions = conversions.filter((one) => one.source !== source);
      while ((await store.write((db) => removeConversions(db, source, 3))) > 0);
    },
    void: (kind) => play({ kind, selection: selection() }),
    restore: (kind) => play({ kind, selection: { ...selection(), pastCap: below(2) === 0 } }),
    async undo() {
      const step = pick(history.filter(({ kind }) => ['import', 'void', 'restore'].includes(kind)));
      try {
        if (step && (await player.undo({ step }))) history.splice(history.indexOf(step), 1);
      } catch (error) {
        if (error.code !== 'later_correction') throw error;
      }
    },
    list() {
      const [adId, advertiser] = [pick(ADS), pick([...ADVERTISERS, null])];
      listed[adId] = advertiser;
      return store.change((db) => saveAds(db, [{ adId, name: null, advertiser, adType: null }], ['advertiser']));
    },
    async terms() {
      const ad = pick(ADS);
      terms[ad] = { day: terms[ad]?.day ?? FIRST_DAY + below(5), advertiser: pick(ADVERTISERS) };
      const [{ id }] = await query(runtime, `SELECT id FROM ads WHERE code = '${ad}'`);
      const none = { model: null, price: null, dailyBudget: null, monthlyBudget: null };
      await store.change((db) => saveAdTerms(db, [{ ad: id, ...terms[ad], ...none }]));
    },
    forget(kind) {
      const user = pick(USERS);
      conversions = erase(
        conversions,
        world(),
        user,
        `forgotten ${history.filter((step) => step.kind === kind).length}`,
      );
      return play({ kind, user });
    },
  };

  async function expectModel() {
    await attributeAll(pick(instances));
    const orders = ordersOf(conversions, world());
    const expected = orders.map(({ value, reason, click, advertisers }) => ({
      ...{ value: `${value / 1_000_000n}.00`, state: reason ? 'unattributed' : 'attributed', reason },
      ...{ adId: reason ? null : click.ad, channel: click?.channel ?? null, advertiser: advertisers[0] ?? null },
      clickTime: click ? new Date(click.time).toISOString() : null,
    }));
    expect(await listAll(runtime), told.join()).toMatchObject(expected);
    const sums = {};
    for (const { click, value } of orders.filter(({ reason }) => !reason)) {
      const sum = (sums[`${click.day} ${click.ad}`] ??= [0, 0]);
      [sum[0], sum[1]] = [sum[0] + 1, sum[1] + Number(value)];
    }
    const stored = await query(runtime, 'SELECT s.*, a.code FROM conversion_ad_days s JOIN ads a ON a.id = s.ad_id');
    expect(Object.fromEntries(stored.map((row) => [`${row.day} ${row.code}`, [row.conversions, row.revenue]]))).toEqual(
      sums,
    );
  }

  await play({ kind: 'clicks', clicks: ADS.map((ad) => ({ ...dice.click(), user: 'first', ad })) });
  for (let left = 30; left > 0; left--) {
    const kind = pick(KINDS);
    told.push(kind);
    await (steps[kind] ? steps[kind](kind) : play({ kind, user: pick(USERS) }));
    if (below(3) > 0) await expectModel();
  }
  await expectModel();
  await expectVerified(runtime);
}

const seeds = (quick, full) => Array.from({ length: IS_FULL_RUN ? full : quick }, (_, seed) => seed + 1);

test.each(seeds(6, 100))('history %i on sqlite', (seed) => checkHistory('sqlite', seed), 120_000);
test.each(seeds(2, 12))('history %i on mysql', (seed) => checkHistory('mysql', 1000 + seed), 120_000);
