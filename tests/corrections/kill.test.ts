import { expect, test } from 'vitest';
import { CorrectionRunner } from '@/server/corrections/runner';
import { spawnCli } from '@/tests/support/process';
import { IS_FULL_RUN, openRuntime, testEnv } from '@/tests/support/runtime';
import { Player } from './history';
import { outcomeOf } from './model';
import { expectVerified, query } from './support';

const NOON = Date.parse('2024-03-20T12:00:00+08:00');
const CAP = 4;

test(
  'an undo on mysql is killed part way, and another instance ends it while clicks arrive',
  { skip: !IS_FULL_RUN, timeout: 300_000 },
  async () => {
    const env = testEnv('mysql', { DAILY_CLICK_CAP: `${CAP}` });
    const runtime = await openRuntime(env);
    const player = new Player(runtime);
    const history = [];
    let made = 0;
    async function send(size) {
      const clicks = Array.from({ length: size }, () => {
        const n = (made++ * 7919) % 100_003;
        return { time: NOON + made * 100, user: `u${n % 2500}`, ad: `a${n % 3}`, clickId: `c${n % 60_000}` };
      });
      history.push({ kind: 'clicks', clicks });
      await player.play(history.at(-1));
    }
    history.push({ kind: 'rules', change: { filterDuplicateClicks: true } });
    const mistake = { kind: 'rules', change: { dailyCap: 1 } };
    await player.play(history[0], mistake);
    await send(16_000);

    const { child, ended } = spawnCli(['correct', 'undo-rules', `${player.undos.get(mistake)[1].auditId}`], env);
    const progress = async () => (await query(runtime, 'SELECT state, clicks FROM corrections'))[0];
    while (!((await progress())?.clicks > 0) && child.exitCode === null) await send(5);
    child.kill('SIGKILL');
    await ended;
    expect(await progress()).toMatchObject({ state: 'applying' });
    await expectVerified(runtime);

    const finishing = new CorrectionRunner(await openRuntime(env)).waitFor(1);
    while ((await progress()).state === 'applying') await send(5);
    expect(await finishing).toMatchObject({ state: 'done' });
    await send(500);
    expect(await player.describe()).toEqual(outcomeOf(CAP, history));
    await expectVerified(runtime);
  },
);
