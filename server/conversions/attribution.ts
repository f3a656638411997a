// Attribution is one job, done in rounds. A round searches the log for the conversions that are new or that a change has
// reopened, and then compares the other conversions with the clicks that have arrived since the last round.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, JobKind } from '@/server/jobs/job';
import { scaled } from '@/server/jobs/repeating';
import { JobRunner } from '@/server/jobs/runner';
import type { Runtime } from '@/server/runtime';
import { appendBatch } from '@/server/store/batch/batch-log';
import { inReadableGroups, listClickRowsBetween, readLogRows } from '@/server/store/click-log/rows';
import { lockControl } from '@/server/store/control';
import { lockAttribution, saveProgress } from '@/server/store/conversions/progress';
import { beginRound, isAttributionBehind, type Round } from '@/server/store/conversions/reopen';
import {
  findConversionsBy,
  type FoundClick,
  listWaiting,
  type StoredConversion,
} from '@/server/store/conversions/rows';
import { OpenedRow } from '@/server/store/corrections/log-row';
import type { Session } from '@/server/store/session';
import { INSTANCE_NAME, type Store } from '@/server/store/store';
import { readKeys } from '@/server/store/conversions/log-keys';
import { saveChanged } from '@/server/store/conversions/orders';
import { ClickSearch, type Read, SearchMemory } from '@/server/store/conversions/search';
import { WatchedKeys } from './watched-keys';

const JOB = 'attribution';
/** One pass over the log serves this many conversions. */
const SEARCH_ROWS = 200_000;
const READ_ROWS = 5000;
const SAVE_ROWS = 2500;
/** While clicks arrive there is always work, so a server leaves the job alone for a moment after each round. */
const PAUSE_MS = 1000;
const LEASE_POLL_MS = 100;

/** `forget` has run since the round began, so what it has read may name a user who is erased. */
class Erased extends Error {}

interface Memory {
  search: SearchMemory;
  watched?: WatchedKeys;
}

const memories = new WeakMap<Store, Memory>();

/** For a server's `JobRunner`. */
export function attributionJob({ store }: Runtime): JobKind {
  let pausedUntil = 0;
  return {
    name: JOB,
    findDue: async (db) => (performance.now() >= pausedUntil && (await isAttributionBehind(db)) ? ['all'] : []),
    async run(job) {
      await runRound(store, job);
      pausedUntil = performance.now() + scaled(PAUSE_MS);
    },
  };
}

/**
 * Resolves when every conversion, click, block and finished correction from before the call is accounted for. It does the
 * work itself, and takes turns with any server that runs. Call it outside a transaction.
 */
export async function attributeAll(runtime: Runtime, signal?: AbortSignal): Promise<void> {
  const { store } = runtime;
  let isDone = false;
  const runner = new JobRunner(runtime, {
    name: JOB,
    findDue: async () => (isDone ? [] : ['all']),
    async run(job) {
      await runRound(store, job);
      isDone = true;
    },
  });
  const stop = (): void => void runner.stop();
  signal?.addEventListener('abort', stop);
  try {
    while (!isDone && (await store.read(isAttributionBehind))) {
      signal?.throwIfAborted();
      await runner.run();
      if (!isDone) await sleep(LEASE_POLL_MS);
    }
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

/** As `Store.change` does, but last in the transaction, so that batches do not wait for the rest of it. */
export async function notePagesChanged(db: Session, startedAt: number): Promise<void> {
  await lockControl(db);
  await appendBatch(db, { source: 'change', instance: INSTANCE_NAME, startedAt });
}

async function runRound(store: Store, job: Job): Promise<void> {
  if (!memories.has(store)) memories.set(store, { search: new SearchMemory() });
  for (;;) {
    const round = await job.write((db) => beginRound(db, store.calendar));
    try {
      return await new RoundRun(store, job, round, memories.get(store)!).finish();
    } catch (error) {
      if (!(error instanceof Erased)) throw error;
    }
  }
}

class RoundRun {
  private readonly read: Read;

  constructor(
    private readonly store: Store,
    private readonly job: Job,
    private readonly round: Round,
    private readonly memory: Memory,
  ) {
    this.read = (work) => job.step(() => store.read(work));
  }

  async finish(): Promise<void> {
    const { store, round } = this;
    for (let waiting = await this.listWaiting(0); waiting.length > 0;) {
      const search = await store.read((db) => ClickSearch.start(db, store.calendar, this.memory.search, waiting));
      await search.searchLog(this.read);
      await this.save(waiting, search.results(), { searchedIn: round.round });
      waiting = await this.listWaiting(waiting.at(-1)!.id);
    }
    if (round.logEnd <= round.nextEntry) return;
    await this.followNewClicks();
    await this.job.write((db) => saveProgress(db, { nextEntry: round.logEnd }));
  }

  /** Those that come during the round are left to the next, so that a round ends however fast they come. */
  private async listWaiting(after: number): Promise<StoredConversion[]> {
    const waiting: StoredConversion[] = [];
    while (waiting.length < SEARCH_ROWS) {
      const ids = { after: waiting.at(-1)?.id ?? after, before: this.round.nextId };
      const page = await this.store.read((db) => listWaiting(db, ids, READ_ROWS));
      waiting.push(...page);
      if (page.length < READ_ROWS) break;
    }
    return waiting;
  }

  private async followNewClicks(): Promise<void> {
    const { store, round, memory } = this;
    const watched = (memory.watched ??= new WatchedKeys());
    const rows = await store.read(async (db) => {
      await watched.catchUp(db, round.round);
      return listClickRowsBetween(db, round.nextEntry, round.logEnd);
    });
    for (const group of inReadableGroups(rows.filter((row) => watched.mayMatter(row)))) {
      const { changed, clicks } = await this.read(async (db) => {
        const ids = group.map(({ id }) => id);
        const keyed = (await readLogRows(db, ids)).map((row) => readKeys(new OpenedRow(row)));
        const hashes = keyed.flatMap((row) => watched.findIn(row));
        const met = (await findConversionsBy(db, 'lookupHash', hashes)).filter(({ searchedIn }) => searchedIn > 0);
        if (met.length === 0) return { changed: [], clicks: new Map() };
        const search = await ClickSearch.start(db, store.calendar, memory.search, met);
        await search.improveWith(db, keyed);
        const found = search.results();
        return { changed: met.filter(({ id, click }) => found.get(id) !== click), clicks: found };
      });
      await this.save(changed, clicks, {});
    }
  }

  private async save(
    conversions: StoredConversion[],
    clicks: Map<number, FoundClick | null>,
    more: Partial<StoredConversion>,
  ): Promise<void> {
    const { store, job, round } = this;
    for (let start = 0; start < conversions.length; start += SAVE_ROWS) {
      const orderKeys = conversions.slice(start, start + SAVE_ROWS).map(({ orderKey }) => orderKey);
      await job.step(() =>
        job.write(async (db) => {
          const startedAt = performance.now();
          if ((await lockAttribution(db)).erasures !== round.erasures) throw new Erased();
          await saveChanged(db, store.calendar, await findConversionsBy(db, 'orderKey', orderKeys), (stored) =>
            clicks.has(stored.id) ? { ...stored, ...more, click: clicks.get(stored.id)! } : stored,
          );
          await notePagesChanged(db, startedAt);
        }),
      );
      store.events.emit('commit');
    }
  }
}
