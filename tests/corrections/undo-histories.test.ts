// Short histories with one mistake undone, each of which once ended with a wrong bill.
import { afterEach, describe, expect, test } from 'vitest';
import { getRules } from '@/server/store/control';
import { ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { Player } from './history';
import { correct, expectVerified, LARGE, query } from './support';

const NOON = Date.parse('2024-03-20T12:00:00+08:00');
const X = '203.0.113.0/24';
const FROM_X = { ip: '203.0.113.9' };

let seconds = 0;
const some = (size, fields = {}) =>
  Array.from({ length: size }, (_, n) => ({
    ...{ time: NOON + 1000 * seconds++, user: 'u1', ad: 'a1' },
    ...(typeof fields === 'function' ? fields(n) : fields),
  }));
const clicks = (size, fields) => ({ kind: 'clicks', clicks: some(size, fields) });
const file = (size, fields) => ({ kind: 'import', clicks: some(size, fields) });
const rules = (change) => ({ kind: 'rules', change });
const refuse = (range) => rules({ refusedIps: { added: [range], removed: [] } });
const allow = (range) => rules({ refusedIps: { added: [], removed: [range] } });
const undo = (step) => ({ kind: 'undo', step });
const [block, unblock, undoBlock, forget] = ['block', 'unblock', 'undoBlock', 'forget'].map((kind) => ({
  kind,
  user: 'u1',
}));
const withIds = (n) => ({ clickId: `id-${n % 10}` });

describe.each(ENGINES)('on %s', (engine) => {
  let player;
  const play = (...steps) => player.play(...steps);
  const expectBill = async (expected) => expect(await player.bill()).toMatchObject(expected);
  const history = (name, steps) =>
    test(name, async () => {
      const runtime = await openRuntime(testEnv(engine));
      player = new Player(runtime, (kind, selection) => correct(runtime, kind, selection, LARGE));
      await steps();
      await expectVerified(runtime);
    });
  afterEach(() => void (seconds = 0));

  history('a bot that the old cap would have blocked too stays blocked', async () => {
    const mistake = rules({ dailyCap: 10 });
    await play(
      mistake,
      clicks(750, (n) => ({ ad: `a${Math.floor(n / 150)}` })),
      undo(mistake),
    );
    await expectBill({ counted: 100, billable: 0, blocked: ['u1'] });
  });

  history('two changes of the cap are undone one after the other', async () => {
    const [first, second] = [rules({ dailyCap: 20 }), rules({ dailyCap: 5 })];
    await play(first, second, undo(second), undo(first));
    expect((await player.runtime.store.read(getRules)).dailyCap).toBe(100);
  });

  history('clicks that a range no longer refuses meet the later rules', async () => {
    const mistake = refuse(X);
    await play(rules({ filterRobots: true, filterDuplicateClicks: true }), mistake);
    await play(
      clicks(20, { ...FROM_X, userAgent: 'Googlebot/2.1' }),
      clicks(20, { ...FROM_X, clickId: 'same' }),
      undo(mistake),
    );
    await expectBill({ counted: 1 });
  });

  history('a range that was refused at the time stays refused for those clicks', async () => {
    const mistake = refuse('198.51.100.7');
    await play(refuse(X), mistake, clicks(50, FROM_X), allow(X), undo(mistake));
    await expectBill({ counted: 0 });
  });

  history("an admin's block of a blocked user stands by itself", async () => {
    const mistake = rules({ dailyCap: 5 });
    await play(mistake, clicks(10), block, undo(mistake));
    await expectBill({ counted: 10, owed: 10, blocked: ['u1'] });
    expect(await query(player.runtime, 'SELECT reason FROM blocks')).toEqual([{ reason: 'manual' }]);
    const byAdmin = `SELECT subject FROM audit_log WHERE action = 'block' AND actor = 'admin'`;
    expect(await query(player.runtime, byAdmin)).toEqual([{ subject: 'u1' }]);
  });

  history('an earlier block does not keep the credit of an undone one', async () => {
    const mistake = rules({ dailyCap: 5 });
    await play(block, unblock, clicks(4), mistake, clicks(3), undo(mistake));
    await expectBill({ counted: 7, owed: 0, blocked: [] });
  });

  history('voided clicks use allowance, so a restore and an undo do not pass the cap', async () => {
    const mistake = { kind: 'void', selection: { user: 'u1', block: true } };
    const restore = { kind: 'restore', selection: { user: 'u1', rule: 'daily_cap,blacklist' } };
    expect(await play(clicks(250), mistake, restore)).toMatchObject({ clicks: 0, overCap: 150 });
    await play(undo(mistake));
    await expectBill({ counted: 100, owed: 100, blocked: ['u1'] });
  });

  history('undoing a restore leaves the other clicks owed', async () => {
    const mistake = { kind: 'restore', selection: { rule: 'refused_ip' } };
    await play(refuse(X), clicks(10, FROM_X), clicks(20), block, mistake);
    await expectBill({ counted: 30, owed: 30 });
    await play(undo(mistake));
    await expectBill({ counted: 20, owed: 20 });
  });

  history('clicks that were voided during a block are owed once the void is undone', async () => {
    const mistake = { kind: 'void', selection: { user: 'u1' } };
    await play(clicks(30), mistake, block, unblock, undo(mistake));
    await expectBill({ counted: 30, owed: 30 });
  });

  history('undoing a block takes its credit back', async () => {
    await play(clicks(20), block, undoBlock);
    await expectBill({ counted: 20, owed: 0, blocked: [] });
  });

  history('the clicks of an undone block meet the rule against duplicates', async () => {
    await play(rules({ filterDuplicateClicks: true }), block, clicks(20, withIds), undoBlock, clicks(10, withIds));
    await expectBill({ counted: 10 });
  });

  // tests/suspects has the same for a case.
  history('undoing a void that blocked counts the clicks that came since', async () => {
    const mistake = { kind: 'void', selection: { user: 'u1', block: true } };
    await play(clicks(5), mistake, clicks(7), undo(mistake));
    await expectBill({ counted: 12, owed: 0, blocked: [] });
  });

  history('a block that an import brought on is lifted, whichever click caused it', async () => {
    const live = clicks(60);
    const mistake = file(40);
    await play(live, mistake, clicks(5), undo(mistake));
    await expectBill({ billable: 65, blocked: [] });
  });

  history('an unblock that only an import made necessary gives no allowance', async () => {
    const mistake = file(101);
    await play(mistake, unblock, clicks(100), undo(mistake), clicks(100));
    await expectBill({ counted: 100 });
  });

  history('an imported click in the same second did not cause the block', async () => {
    const live = clicks(101);
    const mistake = file(1, { time: live.clicks[100].time, ad: 'a2' });
    await play(mistake, live, undo(mistake));
    await expectBill({ owed: 100, blocked: ['u1'] });
  });

  history('the history of blocks follows an erased user', async () => {
    const mistake = rules({ dailyCap: 2 });
    await play(mistake, clicks(4), forget, undo(mistake));
    await expectBill({ counted: 4, billable: 4, blocked: [] });
  });

  history("an erased user's click ids are gone from the rules' counters", async () => {
    const mistake = file(10, withIds);
    await play(rules({ filterDuplicateClicks: true }), mistake, forget);
    expect(await query(player.runtime, 'SELECT * FROM rule_counters')).toEqual([]);
    expect(await play(undo(mistake), { ...mistake })).toMatchObject({ counted: 10 });
  });

  history('an undone block of the cap leaves the clicks past the cap filtered, unless asked', async () => {
    await play(clicks(130), clicks(5, { ad: 'a2' }), clicks(130, { user: 'u2' }));
    expect(await play(undoBlock)).toMatchObject({ clicks: 5, overCap: 30, unblocked: 1, change: { billable: 105 } });
    expect(await play({ ...undoBlock, user: 'u2', pastCap: true })).toMatchObject({
      overCap: 0,
      change: { billable: 130 },
    });
    expect(await play(clicks(100))).toMatchObject({ counted: 100 });
    await expectBill({ owed: 0, blocked: [] });
  });

  history('verdicts that rested on an erased field stand', async () => {
    const mistake = refuse(X);
    await play(rules({ filterDuplicateClicks: true }), mistake, clicks(2, FROM_X), clicks(1, { clickId: 'same' }));
    await play(clicks(1, { user: 'u2', clickId: 'same' }), clicks(3, { user: 'u2', ...FROM_X }), forget, undo(mistake));
    await expectBill({ counted: 4 });
  });
});
