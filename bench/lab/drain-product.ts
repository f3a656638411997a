import { setTimeout as sleep } from 'node:timers/promises';
import type { Rules } from '@/lib/rules';
import { withRuntime } from '@/server/runtime';
import { parseSettings } from '@/server/settings';
import { getRules, saveRules } from '@/server/store/control';
import { type Drain, type Latency, latency } from './figures';
import type { Database, Lab } from './lab';
import { type Load, TIME_ZONE } from './load';
import { cpuSeconds } from './measured';
import { kafkaSettings, type Product, watchOverview, withProduct } from './product';
import { differences, type Recount } from './recount';

const POLL_MS = 100;
const STALLED_MS = 120_000;
/** One request in this many is for a page, and one for the top ads. The others ask how far the drain has got. */
const PAGE_EVERY = 10;

/** A load, the topic that holds it, and what it must come to. */
export interface Course {
  load: Load;
  topic: string;
  wanted: Recount;
}

export interface Sample {
  seconds: number;
  clicks: number;
  megabytes: number;
}

export interface ProductDrain extends Drain {
  answerMs: Latency;
  logBytesPerClick: number;
  samples: Sample[];
}

export interface DrainOptions {
  instances?: number;
  /** Only rules that filter none of the load, so that the recount still holds. */
  rules?: Partial<Rules>;
  settings?: Record<string, string>;
  /** Called once the stored totals have been checked, with the settings that open the store. */
  afterwards?(database: Database, settings: Record<string, string>): Promise<void>;
}

/**
 * Timed from joining the group until the last click is folded. As for the peers, starting up does not count. Throws if a
 * stored total is wrong.
 */
export function drainProduct(
  lab: Lab,
  course: Course,
  { instances = 1, rules, afterwards, ...options }: DrainOptions = {},
): Promise<ProductDrain> {
  return lab.withDatabase(async (database) => {
    const settings = { ...kafkaSettings(lab.brokers, course.topic, database.url), ...options.settings };
    if (rules) {
      await withRuntime(parseSettings({ ...settings, TIME_ZONE }), ({ store }) =>
        store.change(async (db) => saveRules(db, { ...(await getRules(db)), ...rules })),
      );
    }
    const others = Array.from({ length: instances - 1 }, () => ({ ...settings, INSTANCE_ROLE: 'pipeline' }));
    const following = withProduct(settings, (product) => follow(lab, database, product, course.load));
    const [drain] = await Promise.all([following, ...others.map((other) => withProduct(other, () => following))]);
    const wrong = await differences(database, course.wanted);
    if (wrong.length > 0) throw new Error(`AdPulse's figure is void: ${wrong.join('; ')}`);
    await afterwards?.(database, { ...settings, TIME_ZONE });
    return drain;
  });
}

async function follow(lab: Lab, database: Database, { url, process }: Product, load: Load): Promise<ProductDrain> {
  const joined = process.printed(/Joined the Kafka group/).then(() => performance.now());
  const databaseCpu = cpuSeconds(lab.databasePid);
  let shown = 0;
  const socket = watchOverview(url, { from: load.date, to: load.date }, (clicks) => (shown = clicks));
  const answers: number[] = [];
  const samples: Sample[] = [];

  async function get(path: string): Promise<string> {
    const askedAt = performance.now();
    const response = await fetch(url + path);
    const body = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${body}`);
    answers.push(performance.now() - askedAt);
    return body;
  }

  try {
    const startedAt = await joined;
    for (let turn = 0, movedAt = startedAt; (samples.at(-1)?.clicks ?? 0) < load.size; turn++) {
      if (turn % PAGE_EVERY === 0) await get('/');
      if (turn % PAGE_EVERY === PAGE_EVERY / 2) await get(`/api/v1/top?from=${load.date}&to=${load.date}`);
      await sleep(POLL_MS);
      const { received: clicks } = JSON.parse(await get('/api/v1/status')) as { received: number };
      if (performance.now() - movedAt > STALLED_MS) throw new Error(`The drain stalled at ${clicks} clicks`);
      if (clicks === (samples.at(-1)?.clicks ?? 0)) continue;
      movedAt = performance.now();
      samples.push({ seconds: (movedAt - startedAt) / 1000, clicks, megabytes: process.megabytes('now') });
    }
    await untilFolded(database);
    const drain: ProductDrain = {
      clicksPerSecond: (load.size * 1000) / (performance.now() - startedAt),
      logBytesPerClick: Number((await database.query('SELECT SUM(stored_bytes) FROM click_log'))[0]![0]) / load.size,
      cpuSeconds: process.cpuSeconds(),
      databaseCpuSeconds: cpuSeconds(lab.databasePid) - databaseCpu,
      peakMegabytes: process.megabytes('peak'),
      differences: [],
      answerMs: latency(answers),
      samples,
    };
    for (const deadline = performance.now() + STALLED_MS; shown !== load.size; await sleep(POLL_MS)) {
      if (performance.now() > deadline) throw new Error(`The overview shows ${shown} of ${load.size} clicks`);
    }
    return drain;
  } finally {
    socket.close();
  }
}

async function untilFolded(database: Database): Promise<void> {
  const query = 'SELECT 1 FROM totals t JOIN fold_position f ON f.next_entry = t.log_entries';
  for (
    const deadline = performance.now() + STALLED_MS;
    (await database.query(query)).length === 0;
    await sleep(POLL_MS)
  ) {
    if (performance.now() > deadline) throw new Error('The fold did not finish');
  }
}
