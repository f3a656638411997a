// The target of `undo`: the clicks that another correction changed.
import { hasEnded, UNDOABLE_KINDS, VOIDED } from '@/lib/corrections';
import { ALL_DAYS } from '@/lib/days';
import { logIncomplete } from '@/server/corrections/coverage';
import { NumberSet } from '@/server/columns/number-set';
import { NOTHING, type Target } from '@/server/corrections/target';
import { AppError } from '@/server/errors';
import { COUNTED } from '@/server/store/click-log/entries';
import { listChangedDays } from '@/server/store/corrections/changes';
import { type Chunk, readChunks } from '@/server/store/corrections/chunks';
import { findCorrection, listLaterInForce, type StoredCorrection } from '@/server/store/corrections/corrections';
import { findUncoveredDays } from '@/server/store/corrections/coverage';
import { listBlockedSince } from '@/server/store/corrections/lift-blocks';
import type { Store } from '@/server/store/store';

const CHUNKS_PER_READ = 20;

export function correctionNotFound(id: number): AppError {
  return new AppError('correction_not_found', `There is no correction ${id}.`, 404);
}

/** The chunks that a correction has applied. */
export async function* appliedChunks(store: Store, id: number): AsyncGenerator<Chunk> {
  const { nextNumber } = (await store.read((db) => findCorrection(db, id)))!;
  for (let from = 0; ;) {
    const chunks = await store.read((db) => readChunks(db, id, { from, before: nextNumber, limit: CHUNKS_PER_READ }));
    yield* chunks;
    if (chunks.length < CHUNKS_PER_READ) return;
    from = chunks.at(-1)!.firstNumber + 1;
  }
}

export async function targetUndo(store: Store, id: number, logEnd: number): Promise<Target> {
  const original = requireUndoable(id, await store.read((db) => findCorrection(db, id)));
  if (original.undoneBy !== null) return NOTHING;

  const [changed, owed] = [new NumberSet(), new NumberSet()];
  const byFormerVerdict = new Map<string, NumberSet>();
  for await (const { entries } of appliedChunks(store, id)) {
    for (const { number, before, isOwed } of entries) {
      if (!byFormerVerdict.has(before)) byFormerVerdict.set(before, new NumberSet());
      byFormerVerdict.get(before)!.add(number);
      changed.add(number);
      if (isOwed) owed.add(number);
    }
  }
  await requireNoLaterChange(store, id, changed);
  // Retention deletes the chunks of a day after its clicks, so this is read after the chunks.
  const days = new Set(await store.read((db) => listChangedDays(db, id)));
  const uncovered = await store.read((db) => findUncoveredDays(db, ALL_DAYS));
  const lost = uncovered.filter(({ day, logPruned }) => logPruned > 0 && days.has(day)).map(({ day }) => day);
  if (lost.length > 0) throw logIncomplete(lost, 'Retention has deleted clicks of DAYS from the click log.');

  const isVoid = original.kind === 'void';
  // A block that came while the clicks were voided would have made them owed.
  const blockedSince = new Set(isVoid ? await store.read((db) => listBlockedSince(db, original.createdAt)) : []);
  const formerVerdicts = [...byFormerVerdict];
  return {
    scope: { days: ALL_DAYS, logEnd, wants: ({ day }) => days.has(day) },
    selects: (row, index) => changed.has(row.number(index)) && row.verdict(index) === (isVoid ? VOIDED : COUNTED),
    newVerdict: (number) => formerVerdicts.find(([, numbers]) => numbers.has(number))![0],
    returnsOwed: (row, index) => owed.has(row.number(index)) || blockedSince.has(row.user(index)),
  };
}

function requireUndoable(id: number, correction: StoredCorrection | undefined): StoredCorrection {
  if (!correction) throw correctionNotFound(id);
  const refusal = (reason: string): AppError => new AppError('cannot_undo', `Correction ${id} ${reason}.`, 409);
  if (correction.kind === 'undo') throw refusal('is an undo; to take it back, make the first correction again');
  if (!UNDOABLE_KINDS.includes(correction.kind)) throw refusal('took an import out; import the file again instead');
  if (!hasEnded(correction.state)) throw refusal('has not ended; undo it when it has');
  return correction;
}

async function requireNoLaterChange(store: Store, id: number, changed: NumberSet): Promise<void> {
  for (const later of await store.read((db) => listLaterInForce(db, id, UNDOABLE_KINDS))) {
    for await (const { entries } of appliedChunks(store, later)) {
      if (!entries.some(({ number }) => changed.has(number))) continue;
      const message = `Correction ${later} has changed some of the same clicks since; undo ${later} before ${id}.`;
      throw new AppError('later_correction', message, 409);
    }
  }
}
