// A list of clicks that is corrected the plain way, beside a store that does the same.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY_MS } from '@/lib/days';
import { keepSums } from '@/server/dashboard/keep-sums';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { importFile } from '@/server/sources/files/import-file';
import { blockUsers, unblockUsers } from '@/server/store/blacklist/change-blocks';
import { listImports } from '@/server/store/corrections/imports';
import { click, count, ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { correct, expectVerified, loggedVerdicts, preview, query } from './support';

const CAP = 3;
const DATES = ['2024-03-20', '2024-03-21'];
const NOON = Date.parse('2024-03-20T12:00:00+08:00');

const user = fc.constantFrom('u1', 'u2', '用户');
const ad = fc.constantFrom('a1', 'a2');
const day = fc.constantFrom(0, 0, 1);
const clicks = fc.array(fc.record({ user, ad, day, second: fc.nat(150), city: fc.constantFrom('Nanjing', 'Suzhou') }), {
  minLength: 8,
  maxLength: 16,
});
const selection = fc.record({ user, ad, day, pastCap: fc.boolean() }, { requiredKeys: [] });
const step = (name, given = fc.constant(null)) => fc.tuple(fc.constant(name), given);
const mixed = [
  ...['batch', 'trickle', 'import'].map((name) => step(name, clicks)),
  ...['restore', 'void', 'restore', 'void'].map((name) => step(name, selection)),
  ...['undo', 'undo', 'undoImport'].map((name) => step(name, fc.nat(1000))),
  ...['block', 'unblock', 'unblock'].map((name) => step(name, user)),
  step('fold'),
];

class Model {
  clicks = [];
  corrections = [];
  imports = [];
  made = 0;

  constructor(runtime) {
    this.runtime = runtime;
  }

  /** The first verdicts are the pipeline's, which other tests check. */
  async receive(given, send, importNumber) {
    const added = given.map((one) => ({
      ...click({ ...one, time: NOON + one.day * DAY_MS + one.second * 1000, clickId: `c${this.made++}` }),
      importNumber,
    }));
    await send(added);
    const verdicts = new Map(await loggedVerdicts(this.runtime));
    this.clicks.push(...added.map((one) => ({ ...one, verdict: verdicts.get(one.clickId) })));
  }

  batch = (given) => this.receive(given, (added) => count(this.runtime, added));

  trickle = (given) =>
    this.receive(given, async (added) => {
      for (const one of added) await count(this.runtime, [{ ...one, day: 0 }]);
    });

  import = (given) =>
    this.receive(
      given,
      async (added) => {
        const lines = added.map(({ time, province, city, user, ad, clickId }) => [
          time,
          province,
          city,
          user,
          ad,
          clickId,
        ]);
        await importFile(this.runtime, Buffer.from(`time,province,city,user,ad,clickId\n${lines.join('\n')}\n`));
        const known = new Set(this.imports);
        this.imports.push(
          (await this.runtime.store.read((db) => listImports(db, undefined, 99))).find(({ id }) => !known.has(id)).id,
        );
      },
      this.imports.length,
    );

  block = (userId) => this.runtime.store.change((db) => blockUsers(db, [{ userId, reason: 'manual' }], 'tester'));
  unblock = (userId) => this.runtime.store.change((db) => unblockUsers(db, [userId], 'tester'));

  async fold() {
    const foldRunner = new FoldRunner(this.runtime.store);
    await foldRunner.fold();
    await foldRunner.mergeSmallRows();
    await keepSums(this.runtime.store, { minClicks: 1, share: 1, now: Date.now() + DAY_MS });
  }

  select(given, isCounted) {
    const matches = (one) => ['user', 'ad', 'day'].every((field) => (given[field] ?? one[field]) === one[field]);
    const adId = this.clicks.some(({ ad }) => ad === given.ad) ? given.ad : (given.ad = undefined);
    return {
      selection: { from: DATES[given.day], to: DATES[given.day], userIds: given.user && [given.user], adId },
      selected: this.clicks.filter((one) => matches(one) && (one.verdict === 'counted') === isCounted),
    };
  }

  async restore({ pastCap, ...given }) {
    const { selection, selected } = this.select(given, false);
    const changed = [];
    for (const one of selected.sort((a, b) => a.time - b.time)) {
      const alike = ({ user, ad, day }) => user === one.user && ad === one.ad && day === one.day;
      const counted = this.clicks.filter(
        (other) => alike(other) && (other.verdict === 'counted' || changed.includes(other)),
      );
      if (pastCap || counted.length < CAP) changed.push(one);
    }
    await this.change('restore', { ...selection, pastCap }, changed, 'counted');
  }

  async void({ ...given }) {
    const { selection, selected } = this.select(given, true);
    await this.change('void', selection, selected, 'voided');
  }

  async change(kind, selection, changed, verdict) {
    const { id } = await this.run(kind, selection, changed);
    this.corrections.push({ id, before: new Map(changed.map((one) => [one, one.verdict])) });
    for (const one of changed) one.verdict = verdict;
  }

  async undo(pick) {
    const original = this.corrections[pick % this.corrections.length];
    if (!original) return;
    const selection = { correctionId: original.id };
    const buildsOnIt = ({ id, before }) =>
      id > original.id && [...before.keys()].some((one) => original.before.has(one));
    if (this.corrections.some(buildsOnIt))
      return expect(correct(this.runtime, 'undo', selection)).rejects.toMatchObject({ code: 'later_correction' });
    await this.run(
      'undo',
      selection,
      this.clicks.filter((one) => original.before.has(one)),
    );
    for (const [one, verdict] of original.before) one.verdict = verdict;
    original.before.clear();
  }

  async undoImport(pick) {
    if (this.imports.length === 0) return;
    const number = pick % this.imports.length;
    const removed = this.clicks.filter(({ importNumber }) => importNumber === number);
    await this.run('import_undo', { importId: this.imports[number] }, removed);
    this.clicks = this.clicks.filter((one) => !removed.includes(one));
  }

  /** The preview, the answer and the store's own sums must all tell of the same change. */
  async run(kind, selection, changed) {
    const sums = async () => {
      await new FoldRunner(this.runtime.store).fold();
      const columns = ['counted', 'filtered', 'owed'].map((name) => `COALESCE(SUM(${name}), 0) AS ${name}`);
      return (await query(this.runtime, `SELECT ${columns} FROM ad_days`))[0];
    };
    const previewed = await preview(this.runtime, kind, selection);
    const before = await sums();
    const done = await correct(this.runtime, kind, selection);
    const after = await sums();
    const figures = { clicks: changed.length, users: new Set(changed.map(({ user }) => user)).size };
    expect([previewed, done]).toMatchObject([figures, figures]);
    for (const name in after) expect(done.change[name], name).toBe(after[name] - before[name]);
    expect([previewed.change, previewed.unblocked]).toEqual([done.change, done.unblocked]);
    return done;
  }

  async check() {
    const { runtime, clicks } = this;
    expect(new Map(await loggedVerdicts(runtime))).toEqual(new Map(clicks.map((one) => [one.clickId, one.verdict])));
    const counted = clicks.filter(({ verdict }) => verdict === 'counted');
    for (const [view, column, field] of [
      ['ad_stat', 'city', 'city'],
      ['ad_user_click_count', 'user_id', 'user'],
    ]) {
      const expected = {};
      for (const one of counted) {
        const key = `${DATES[one.day]} ${one[field]} ${one.ad}`;
        expected[key] = (expected[key] ?? 0) + 1;
      }
      const rows = await query(runtime, `SELECT * FROM ${view}`);
      expect(
        Object.fromEntries(rows.map((row) => [`${row.date} ${row[column]} ${row.ad_id}`, row.click_count])),
      ).toEqual(expected);
    }
    expect(await query(runtime, 'SELECT counted, filtered FROM totals')).toEqual([
      { counted: counted.length, filtered: clicks.length - counted.length },
    ]);
  }
}

test.each(ENGINES)(
  'any mix of batches, folds, merges, corrections and undos agrees with a plain recount on %s',
  async (engine) => {
    const steps = fc.tuple(
      step('import', clicks),
      step('trickle', clicks),
      fc.array(fc.oneof(...mixed), { minLength: 16, maxLength: 20 }),
    );
    const property = fc.asyncProperty(steps, async ([first, second, rest]) => {
      const model = new Model(await openRuntime(testEnv(engine, { DAILY_CLICK_CAP: `${CAP}` })));
      for (const [index, [name, given]] of [first, second, ...rest, ['undoImport', 0]].entries()) {
        await model[name](given);
        await model.check();
        if (index % 6 === 5) await expectVerified(model.runtime);
      }
      await expectVerified(model.runtime);
    });
    const seed = 17 + ENGINES.indexOf(engine);
    await fc.assert(property, { seed, numRuns: engine === 'sqlite' ? 4 : 2, endOnFailure: true });
  },
  180_000,
);
