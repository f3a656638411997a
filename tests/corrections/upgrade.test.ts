// Release 1.1.0 wrote the backup, with a cap of 5. Each user clicked an ad of their own name, in this order:
//   forgiven  3 clicks, a block, an unblock, 4 clicks
//   voided    4 clicks, and correction 1 voids them
//   caught    3 clicks, correction 2 voids and blocks, 2 clicks
//   by-hand   2 clicks, a block, 3 clicks
//   imported  7 clicks from a file, and correction 3 unblocks and restores past the cap
//   honest    4 clicks after the cap was lowered to 2; correction 4, which voids them, was still waiting
//   bot       8 clicks
import { expect, test } from 'vitest';
import { restore } from '@/server/backup/restore-backup';
import { parseSettings } from '@/server/settings';
import { listCorrections } from '@/server/store/corrections/reports';
import { MAIN_ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { Player } from './history';
import { correct, expectVerified, query, start } from './support';

test.each(MAIN_ENGINES)('what 1.1.0 did keeps its bill on %s, and is undone rightly or refused', async (engine) => {
  const env = testEnv(engine, { RETENTION_CLICK_DAYS: '36500', RETENTION_COUNTER_DAYS: '36500' });
  await restore(parseSettings(env), 'tests/fixtures/corrections/1.1.0.backup.gz');
  const runtime = await openRuntime(env);
  const player = new Player(runtime);
  const bill = {
    forgiven: '7 3',
    voided: '0 0',
    caught: '0 0',
    'by-hand': '2 2',
    imported: '7 5',
    honest: '2 2',
    bot: '2 2',
  };
  async function expectCountedAndOwed(changes) {
    const sums = Object.entries((await player.describe()).sums);
    const byAd = sums.map(([key, { counted, owed }]) => [key.split('|')[1], `${counted} ${owed}`]);
    expect(Object.fromEntries(byAd)).toEqual(Object.assign(bill, changes));
    await expectVerified(runtime);
  }
  await expectCountedAndOwed({});
  const listed = await runtime.store.read((db) => listCorrections(db, undefined, 9));
  expect(listed.map(({ state, clicks }) => `${state} ${clicks}`)).toEqual(['failed 0', 'done 2', 'done 3', 'done 4']);

  const [{ importId }] = await query(runtime, 'SELECT source AS importId FROM import_totals');
  const refusal = { code: 'cannot_undo', message: expect.stringContaining('"imported" was unblocked') };
  await expect(start(runtime, 'import_undo', { importId })).rejects.toMatchObject(refusal);
  await expect(start(runtime, 'undo', { correctionId: 3 })).rejects.toMatchObject(refusal);

  const [{ auditId }] = await query(runtime, 'SELECT audit_id AS auditId FROM rule_change_marks');
  await correct(runtime, 'rule_undo', { auditId });
  await expectCountedAndOwed({ honest: '4 0', bot: '5 5' });
  for (const correctionId of [1, 2]) await correct(runtime, 'undo', { correctionId });
  await expectCountedAndOwed({ voided: '4 0', caught: '5 0' });
  await player.play({ kind: 'undoBlock', user: 'by-hand' });
  await expectCountedAndOwed({ 'by-hand': '5 0' });
  expect((await player.bill()).blocked).toEqual(['bot']);

  await player.play({ kind: 'block', user: 'forgiven' });
  await expectCountedAndOwed({ forgiven: '7 7' });
  await player.play({ kind: 'undoBlock', user: 'forgiven' });
  await expectCountedAndOwed({ forgiven: '7 3' });
  const { id } = await correct(runtime, 'void', { to: '2024-03-01T12:00:02+08:00' });
  await expectCountedAndOwed({ forgiven: '5 1' });
  await correct(runtime, 'undo', { correctionId: id });
  await expectCountedAndOwed({ forgiven: '7 3' });
});
