// An undo leaves the store as if the step had never been taken. One store gets a random history with mistakes and their
// undos. Another store and a plain model get it without them. All three must agree, then and after more clicks.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY_MS, HOUR_MS } from '@/lib/days';
import { CorrectionRunner } from '@/server/corrections/runner';
import { IS_FULL_RUN, openRuntime, testEnv } from '@/tests/support/runtime';
import { Player } from './history';
import { dayOf, outcomeOf } from './model';
import { correct, expectVerified, LARGE, preview, query, SMALL, start } from './support';

const CAP = 3;
const FIRST_DAY = dayOf(Date.now()) - 3;
const NOON = FIRST_DAY * DAY_MS + 4 * HOUR_MS;
const USERS = ['u1', 'u1', 'u2', 'u3', '用户'];
const IPS = ['192.0.2.1', '192.0.2.2', '192.0.2.3'];
/** Short blocks have expired by the clock, and long ones have not. */
const SETTINGS = {
  dailyCap: [1, 2, 3, 5, null],
  blockSeconds: [null, 40, 300 * 86_400],
  hourlyCap: [null, 1, 2],
  repeatSeconds: [null, 5, 30],
  usersPerIp: [null, 1, 2],
  filterRobots: [true, false],
  filterDuplicateClicks: [true, false],
};
const LISTS = { refusedIps: IPS, exemptIps: IPS, trustedUsers: USERS };

class Dice {
  constructor(seed) {
    this.rolls = fc.sample(fc.noBias(fc.nat(719)), { seed, numRuns: 5000 });
  }
  below = (end) => this.rolls.pop() % end;
  pick = (items) => items[this.below(items.length)];
  maybe = (oneIn, value) => (this.below(oneIn) === 0 ? value : undefined);
}

function randomClicks(dice, users) {
  const { below, pick, maybe } = dice;
  return Array.from({ length: 3 + below(10) }, () => {
    const user = pick(users);
    const time = NOON + pick([0, 0, 0, 1]) * DAY_MS + pick([0, 0, 1]) * HOUR_MS + below(120) * 1000 + below(720);
    const personal = {
      ip: pick([null, ...IPS]),
      clickId: pick([null, `c${below(12)}`]),
      userAgent: maybe(8, 'Googlebot/2.1'),
    };
    return {
      user,
      time,
      ad: pick(['a1', 'a1', 'a2']),
      channel: pick(['app', 'web']),
      ...(user !== 'erased' && personal),
    };
  });
}

function randomChange({ below, pick }) {
  const names = Array.from({ length: 1 + below(2) }, () =>
    pick(['dailyCap', 'dailyCap', ...Object.keys({ ...SETTINGS, ...LISTS })]),
  );
  const listChange = (entry) => (below(3) ? { added: [entry], removed: [] } : { added: [], removed: [entry] });
  return Object.fromEntries(
    names.map((name) => [name, name in LISTS ? listChange(pick(LISTS[name])) : pick(SETTINGS[name])]),
  );
}

function randomStep(dice, kinds, users) {
  const { pick, maybe, below } = dice;
  const [kind, user] = [pick(kinds), pick(users)];
  if (kind === 'clicks' || kind === 'import') return { kind, clicks: randomClicks(dice, users) };
  if (kind === 'rules') return { kind, change: randomChange(dice) };
  if (kind !== 'restore' && kind !== 'void') return { kind, user, pastCap: below(3) === 0 };
  const selection = {
    user: maybe(2, user),
    ad: maybe(3, 'a1'),
    day: maybe(3, FIRST_DAY),
    ip: maybe(6, IPS[0]),
    channel: maybe(6, 'app'),
  };
  if (selection.user && below(2)) selection[kind === 'void' ? 'block' : 'unblock'] = true;
  if (kind === 'restore')
    Object.assign(selection, { pastCap: below(3) === 0, rule: maybe(3, pick(['daily_cap', 'blacklist', 'voided'])) });
  return { kind, selection };
}

const MISTAKES = ['rules', 'rules', 'rules', 'import', 'import', 'restore', 'void', 'undoBlock'];
const OTHERS = ['clicks', 'clicks', 'clicks', 'clicks', 'clicks', 'block', 'unblock', 'unblock', 'merge', ...MISTAKES];

/** Between a mistake and its undo only a user with no personal fields is erased, since other verdicts would stand. */
function randomHistory(dice) {
  const { below, pick } = dice;
  const some = (most, users, kinds = OTHERS) =>
    Array.from({ length: below(most + 1) }, () => randomStep(dice, kinds, users));
  const erases = below(4) === 0;
  const users = erases ? [...USERS, 'erased', 'erased'] : USERS;
  const mistakes = Array.from({ length: pick([1, 1, 2]) }, () => randomStep(dice, MISTAKES, users));
  const known = ['a1', 'a2'].map((ad) => ({ user: 'first', ad, channel: 'app', time: NOON }));
  return [
    { kind: 'clicks', clicks: known },
    ...some(3, users, ['rules']),
    ...some(4, users),
    ...(below(5) === 0 ? [{ kind: 'forget', user: pick(USERS) }] : []),
    ...mistakes.flatMap((mistake) => [mistake, randomStep(dice, ['clicks'], users), ...some(4, users)]),
    ...(erases ? [{ kind: 'forget', user: 'erased' }] : []),
    ...(below(2) ? mistakes : mistakes.toReversed()).flatMap((step) => [{ kind: 'undo', step }, ...some(1, USERS)]),
  ];
}

/** A rule change is what differs from the rules of its time, so the twin must not get the rest of the request. */
function reduceToChange(step, rules) {
  const entries = Object.entries(step.change).flatMap(([name, value]) => {
    if (!value?.added) return value === rules[name] ? [] : [[name, value]];
    const added = value.added.filter((entry) => !rules[name].includes(entry));
    return [[name, { added, removed: value.removed.filter((entry) => rules[name].includes(entry)) }]];
  });
  step.change = Object.fromEntries(entries);
}

/** An erased user's block is on the old id or the new one, depending on whether it was in force at the erasure. */
function comparable({ blocks, ...outcome }, history) {
  const erased = history.filter(({ kind }) => kind === 'forget').map(({ user }) => user);
  const entries = Object.entries(blocks).map(([user, block]) => {
    const id = user === 'erased' ? `forgotten ${erased.indexOf(user)}` : user;
    return [id, id === `forgotten ${erased.indexOf('erased')}` ? {} : erased.includes(user) ? block.reason : block];
  });
  return { ...outcome, blocks: Object.fromEntries(entries) };
}

async function checkHistory(engine, seed) {
  const dice = new Dice(seed);
  const open = (env = testEnv(engine, { DAILY_CLICK_CAP: `${CAP}` })) => Promise.all([openRuntime(env), env]);
  const [runtime, env] = await open();
  const [other] = engine === 'sqlite' ? [runtime] : await open(env);
  const history = [];
  let meanwhile = [];

  /** One instance begins the correction and may stop part way. Clicks arrive, and the other instance finishes it. */
  async function run(kind, selection) {
    if (dice.below(2)) {
      const [previewed, before] = [await preview(runtime, kind, selection, LARGE), await player.bill()];
      const done = await correct(runtime, kind, selection, LARGE);
      const { clicks, users, blocked, unblocked, overCap, change, advertisers } = done;
      expect(previewed).toMatchObject({ clicks, users, blocked, unblocked, overCap, change, advertisers });
      expect(change.billable).toBe((await player.bill()).billable - before.billable);
      return done;
    }
    const id = await start(runtime, kind, selection);
    const runner = new CorrectionRunner(runtime, SMALL);
    const arrive = () =>
      meanwhile.push(randomStep(dice, ['clicks'], USERS)) && new Player(other).play(meanwhile.at(-1));
    let commits = 1 + dice.below(6);
    const stopInTime = () => --commits === 0 && void runner.stop();
    runtime.store.events.on('commit', stopInTime);
    await Promise.all([runner.run(), arrive()]);
    runtime.store.events.off('commit', stopInTime);
    await expectVerified(runtime);
    await arrive();
    const done = await new CorrectionRunner(other, SMALL).waitFor(id);
    expect(done).toMatchObject({ state: 'done', problem: null });
    return done;
  }

  const player = new Player(runtime, run);
  const steps = randomHistory(dice);
  for (const step of steps) {
    // As the manual says, the undo of a block does not reach erased clicks, so it is tried only on users who have none.
    if (step.kind === 'undoBlock' && history.some(({ kind, user }) => kind === 'forget' && user === step.user))
      Object.assign(step, { kind: 'restore', selection: { user: step.user, unblock: true } });
    if (step.kind === 'rules') reduceToChange(step, (await player.describe()).rules);
    try {
      await player.play(step);
      if (step.kind === 'undo') history.splice(history.indexOf(step.step), 1);
      else history.push(step);
    } catch (error) {
      // The manual allows this refusal. The mistake then stays in the history.
      if (error.code !== 'later_correction') throw error;
    }
    history.push(...meanwhile);
    meanwhile = [];
  }

  const twin = new Player((await open())[0]);
  twin.run = (kind, selection) => correct(twin.runtime, kind, selection, LARGE);
  await twin.play(...history);
  for (const more of [undefined, randomStep(dice, ['clicks'], USERS)]) {
    for (const one of more ? [player, twin] : []) await one.play(more);
    if (more) history.push(more);
    const expected = comparable(outcomeOf(CAP, history), history);
    const told = JSON.stringify(
      steps.map((step) => ({ ...step, clicks: step.clicks?.length, step: step.step && steps.indexOf(step.step) })),
    );
    expect(comparable(await twin.describe(), history), `without the mistakes of ${told}`).toEqual(expected);
    expect(comparable(await player.describe(), history), `with ${told}`).toEqual(expected);
  }
  await expectVerified(runtime);
  expect(await query(runtime, 'SELECT id FROM corrections WHERE ended_at IS NULL')).toEqual([]);
}

const seeds = (quick, full) => Array.from({ length: IS_FULL_RUN ? full : quick }, (_, seed) => seed + 1);
/** Each of these meets a case that few histories do. */
const RARE = [18, 44, 74, 194];

test.each([...new Set([...seeds(14, 300), ...RARE])])(
  'history %i on sqlite',
  (seed) => checkHistory('sqlite', seed),
  120_000,
);
test.each(seeds(2, 20))(
  'history %i on mysql, with two instances',
  (seed) => checkHistory('mysql', 1000 + seed),
  120_000,
);
