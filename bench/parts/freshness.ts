import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Latency, latency, progress, ratio } from '@/bench/lab/figures';
import type { Database } from '@/bench/lab/lab';
import { Measured } from '@/bench/lab/measured';
import { paintOverview } from '@/bench/lab/painted-overview';
import { createTextTables, withPeer } from '@/bench/lab/peers';
import { kafkaSettings, watchOverview, withProduct } from '@/bench/lab/product';
import { CLICKS_PER_SEND, produceSteadily, SEND_EVERY_MS } from '@/bench/lab/steady-producer';
import { PACKAGE_ROOT } from '@/server/paths';
import type { Bench, Part } from './part';

/** Left out of the figures: joining the group, and the first runs of code that is not compiled yet. */
const WARM_UP_SECONDS = 20;
const CATCH_UP_MS = 60_000;

type Freshness = { delayMs: Latency } & Record<string, unknown>;

/** Tells `onClicks` how many clicks the overview shows, and since when. */
type Watch = (url: string, onClicks: (clicks: number, at: number) => void) => Promise<{ close(): unknown }>;

const watchDeltas: Watch = async (url, onClicks) => watchOverview(url, {}, (clicks) => onClicks(clicks, Date.now()));

/** At 10,000 clicks per second: from the producer's send to the delta at a client, to the paint in Chromium, and to Spark's commit. */
export const freshness: Part = async (bench) => {
  const ours = {
    oneViewer: await medianRun(bench, watchDeltas, 0),
    painted: await medianRun(bench, paintOverview, 0),
    manyViewers: await medianRun(bench, watchDeltas, bench.viewers),
  };
  if (!bench.peers) return ours;
  const sparkCommitMs = await sparkSendToCommit(bench);
  const compared = Object.entries(ours).map(([name, run]) => [
    name,
    { ...run, sparkToOursP99: ratio(sparkCommitMs.p99, run.delayMs.p99) },
  ]);
  return { ...Object.fromEntries(compared), sparkCommitMs };
};

/** The run with the median p99. */
async function medianRun(bench: Bench, watch: Watch, viewers: number): Promise<Freshness> {
  const runs: Freshness[] = [];
  for (let run = 1; run <= bench.runs; run++) {
    runs.push(await sendToViewer(bench, watch, viewers));
    progress(`${watch.name}, ${viewers + 1} watching, run ${run}`, runs.at(-1)!);
  }
  return runs.sort((a, b) => a.delayMs.p99 - b.delayMs.p99)[runs.length >> 1]!;
}

async function selects(database: Database): Promise<number> {
  return Number((await database.query(`SHOW GLOBAL STATUS LIKE 'Com_select'`))[0]![1]);
}

async function startCrowd(url: string, viewers: number): Promise<Measured> {
  const tsx = join(PACKAGE_ROOT, 'node_modules/tsx/dist/loader.mjs');
  const args = ['--import', tsx, join(PACKAGE_ROOT, 'bench/lab/crowd.ts'), url, `${viewers}`];
  const crowd = new Measured(process.execPath, args, { TSX_TSCONFIG_PATH: join(PACKAGE_ROOT, 'tsconfig.json') });
  await crowd.printed(/^ready$/);
  return crowd;
}

/** The timed client joins after the crowd, so it is the last to be sent each delta. */
async function sendToViewer({ lab, seconds }: Bench, watch: Watch, viewers: number): Promise<Freshness> {
  const topic = await lab.newTopic();
  return lab.withDatabase((database) =>
    withProduct(kafkaSettings(lab.brokers, topic, database.url), async (product) => {
      const crowd = viewers > 0 ? await startCrowd(product.url, viewers) : null;
      const sentAt: number[] = [];
      const delays: number[] = [];
      const viewer = await watch(product.url, (clicks, at) => {
        // A send has arrived when the page shows as many clicks as had been sent up to its end.
        while ((delays.length + 1) * CLICKS_PER_SEND <= clicks) delays.push(at - sentAt[delays.length]!);
      });
      try {
        const length = WARM_UP_SECONDS + seconds;
        const selectsBefore = await selects(database);
        await produceSteadily(lab.brokers, topic, length, sentAt);
        const selectsPerSecond = Math.round(((await selects(database)) - selectsBefore) / length);
        await until(() => delays.length === sentAt.length);
        const lags = crowd?.printed(/^lags (.*)/);
        crowd?.signal('SIGUSR2');
        return {
          clicksPerSecond: Math.round(
            (sentAt.length * CLICKS_PER_SEND * 1000) / (sentAt.at(-1)! - sentAt[0]! + SEND_EVERY_MS),
          ),
          delayMs: latency(delays.slice((WARM_UP_SECONDS * 1000) / SEND_EVERY_MS)),
          firstToLastViewerMs: lags && (JSON.parse((await lags)[1]!) as object),
          selectsPerSecond,
          cores: ratio(product.process.cpuSeconds(), length),
          peakMegabytes: product.process.megabytes('peak'),
        };
      } finally {
        await viewer.close();
        await crowd?.stop();
      }
    }),
  );
}

async function sparkSendToCommit({ lab, seconds }: Bench): Promise<Latency> {
  const topic = await lab.newTopic();
  return lab.withDatabase(async (database) => {
    await createTextTables(database);
    return withPeer(
      'spark',
      (folder) => [lab.brokers, topic, database.jdbcUrl, folder, 'follow'],
      async (job) => {
        const committedAt = new Map<number, number>();
        job.onLine((line) => {
          const [word, time, ...sends] = line.split(' ');
          if (word === 'committed') for (const send of sends) committedAt.set(Number(send), Number(time));
        });
        await job.printed(/^committed/);
        const sentAt: number[] = [];
        await produceSteadily(lab.brokers, topic, WARM_UP_SECONDS + seconds, sentAt);
        await until(() => committedAt.has(sentAt.at(-1)!));
        return latency(
          sentAt.slice((WARM_UP_SECONDS * 1000) / SEND_EVERY_MS).map((time) => committedAt.get(time)! - time),
        );
      },
    );
  });
}

async function until(done: () => boolean): Promise<void> {
  for (const deadline = performance.now() + CATCH_UP_MS; !done(); await sleep(50)) {
    if (performance.now() > deadline) throw new Error('The last clicks that were sent never showed');
  }
}
