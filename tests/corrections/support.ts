import { expect } from 'vitest';
import { ALL_DAYS } from '@/lib/days';
import { previewCorrection } from '@/server/corrections/preview';
import { LIMITS } from '@/server/corrections/reach';
import { CorrectionRunner } from '@/server/corrections/runner';
import { scanLog } from '@/server/click-log/scan';
import { startCorrection } from '@/server/corrections/start';
import { raw } from '@/server/store/session';
import { verify } from '@/server/verify/verify';

/** Small enough that a few clicks make several parts and several steps. */
export const SMALL = { partClicks: 5, stepClicks: 4 };
export const LARGE = LIMITS;

export const query = ({ store }, text) => store.read((db) => db.rows(raw(text)));
export const start = (runtime, kind, selection) =>
  startCorrection(runtime, { kind, selection, actor: 'tester', note: 'why' });
export const preview = (runtime, kind, selection, limits = SMALL) =>
  previewCorrection(runtime, { kind, selection }, limits);

export async function correct(runtime, kind, selection, limits = SMALL) {
  const correction = await new CorrectionRunner(runtime, limits).waitFor(await start(runtime, kind, selection));
  expect(correction).toMatchObject({ state: 'done', problem: null });
  return correction;
}

export async function expectVerified({ store }) {
  expect(await verify(store)).toMatchObject({ differences: [], damaged: [], agrees: true });
}

/** The log's clicks in the order of their numbers. Each click's id says which it is. */
export async function loggedVerdicts({ store }) {
  const clicks = [];
  await scanLog({ store }, { days: ALL_DAYS, logEnd: Infinity }, (row, indexes) => {
    for (const index of indexes) clicks.push([row.number(index), row.details.clickId[index], row.verdict(index)]);
  });
  return clicks.sort(([a], [b]) => a - b).map(([, id, verdict]) => [id, verdict]);
}
