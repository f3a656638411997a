// Redirects per second of one instance, beside a bare Node server that only redirects: npx tsx bench/links.ts --help
import { randomUUID } from 'node:crypto';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { latency, median, progress, ratio } from './lab/figures';
import { startLab } from './lab/lab';
import { Measured } from './lab/measured';
import { kafkaSettings, withProduct } from './lab/product';

const TOKEN = 'a-token-for-this-benchmark-only';
const ADS = 1000;
const WARM_UP_SECONDS = 2;
const LANDING_URL = 'https://shop.example/spring?from=ad#offer';
const USER_AGENT =
  'Mozilla/5.0 (Linux; Android 14; Pixel 8) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0.0.0 Mobile Safari/537.36';
const BARE_SERVER = `
  const headers = { Location: '${LANDING_URL}', 'Cache-Control': 'no-store', 'Content-Length': 0 };
  const server = require('node:http').createServer((_, response) => response.writeHead(302, headers).end());
  server.listen(0, '127.0.0.1', () => console.log('port', server.address().port));`;

const options = new Command('npx tsx bench/links.ts')
  .description('Needs a build. Every click is by a new visitor, who is given a cookie. Redirects are never followed.')
  .option('--seconds <n>', 'of each run', Number, 10)
  .option('--runs <n>', 'of each contender', Number, 3)
  .option('--connections <n>', 'each with one request at a time', Number, 50)
  .option('--sqlite-only', 'start no Kafka and no MySQL')
  .parse()
  .opts<{ seconds: number; runs: number; connections: number; sqliteOnly?: boolean }>();

interface Run {
  perSecond: number;
  p99Ms: number;
  cpuMicroseconds: number;
  redirects: number;
}

let visitor = 0;

function nextRequest(): string {
  const n = ++visitor;
  const address = `11.${(n >> 16) & 255}.${(n >> 8) & 255}.${n & 255}`;
  const path = `/c/ad-${n % ADS}?channel=channel-${n % 7}&slot=slot-${n % 31}`;
  return `GET ${path} HTTP/1.1\r\nHost: localhost\r\nUser-Agent: ${USER_AGENT}\r\nX-Forwarded-For: ${address}\r\n\r\n`;
}

/** Raw sockets, because Node's HTTP client would take more of the machine than the bare server does. */
async function load(port: number, seconds: number): Promise<number[]> {
  const waits: number[] = [];
  const end = performance.now() + seconds * 1000;
  const connection = (): Promise<void> =>
    new Promise((resolve, reject) => {
      let [answer, sentAt] = ['', 0];
      const send = (): void => {
        [answer, sentAt] = ['', performance.now()];
        socket.write(nextRequest());
      };
      const socket = connect({ port, host: '127.0.0.1', noDelay: true }, send).setEncoding('latin1');
      socket.on('error', reject).on('close', () => resolve());
      socket.on('data', (text: string) => {
        answer += text;
        if (!answer.includes('\r\n\r\n')) return;
        if (!answer.startsWith('HTTP/1.1 302')) return void socket.destroy(new Error(`Not a redirect: ${answer}`));
        waits.push(performance.now() - sentAt);
        if (performance.now() < end) send();
        else socket.end();
      });
    });
  await Promise.all(Array.from({ length: options.connections }, connection));
  return waits;
}

async function measure(server: Measured, port: number): Promise<Run> {
  const warmUp = await load(port, WARM_UP_SECONDS);
  const [startedAt, cpuBefore] = [performance.now(), server.cpuSeconds()];
  const waits = await load(port, options.seconds);
  return {
    perSecond: waits.length / ((performance.now() - startedAt) / 1000),
    p99Ms: latency(waits).p99,
    cpuMicroseconds: ((server.cpuSeconds() - cpuBefore) / waits.length) * 1e6,
    redirects: warmUp.length + waits.length,
  };
}

async function runBare(): Promise<Run> {
  const server = new Measured(process.execPath, ['--input-type=commonjs', '-e', BARE_SERVER]);
  try {
    return await measure(server, Number((await server.printed(/port (\d+)/))[1]));
  } finally {
    await server.stop();
  }
}

interface ProductRun extends Run {
  /** From the last redirect until the last click was counted. */
  countedAfterMs: number;
  uncounted: number;
}

function runProduct(settings: Record<string, string>): Promise<ProductRun> {
  const access = { ADMIN_TOKEN: TOKEN, ADMIN_PASSWORD: randomUUID(), TRUSTED_PROXIES: '127.0.0.1' };
  return withProduct({ ...access, ...settings }, async ({ url, process: server }) => {
    const headers = { Authorization: `Bearer ${TOKEN}` };
    const table = ['id,landing page', ...Array.from({ length: ADS }, (_, ad) => `ad-${ad},${LANDING_URL}`)].join('\n');
    const listed = await fetch(`${url}/api/v1/ads`, { method: 'POST', headers, body: table });
    if (!listed.ok) throw new Error(await listed.text());
    const run = await measure(server, Number(new URL(url).port));
    const endedAt = performance.now();
    for (;;) {
      const { counted } = (await (await fetch(`${url}/api/v1/status`, { headers })).json()) as { counted: number };
      const countedAfterMs = performance.now() - endedAt;
      if (counted >= run.redirects || countedAfterMs > 60_000)
        return { ...run, countedAfterMs, uncounted: run.redirects - counted };
      await sleep(50);
    }
  });
}

const lab = options.sqliteOnly ? undefined : await startLab();
const contenders: Record<string, () => Promise<Run | ProductRun>> = {
  'bare Node': runBare,
  SQLite: () => runProduct({}),
  ...(lab && {
    MySQL: () => lab.withDatabase(({ url }) => runProduct({ DATABASE_URL: url })),
    'Kafka and MySQL': () =>
      lab.withDatabase(async ({ url }) => runProduct(kafkaSettings(lab.brokers, await lab.newTopic(), url))),
  }),
};
const runs = new Map(Object.keys(contenders).map((name): [string, Partial<ProductRun>[]] => [name, []]));
try {
  for (let round = 0; round < options.runs; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      runs.get(name)!.push(await run());
      progress(name, runs.get(name)!.at(-1)!);
    }
  }
} finally {
  await lab?.stop();
}

const middle = (name: string, figure: keyof ProductRun): number =>
  Math.round(median(runs.get(name)!.map((run) => run[figure] ?? 0)));
const rows = [...runs].map(([name, own]) => ({
  contender: name,
  'redirects a second': middle(name, 'perSecond'),
  'of bare Node': ratio(middle(name, 'perSecond'), middle('bare Node', 'perSecond')),
  'p99 ms': middle(name, 'p99Ms'),
  'CPU µs each': middle(name, 'cpuMicroseconds'),
  'counted after ms': middle(name, 'countedAfterMs'),
  'not counted once': own.reduce((sum, { uncounted = 0 }) => sum + Math.abs(uncounted), 0),
}));
console.table(rows);
if (rows.some((row) => row['not counted once'] > 0)) process.exitCode = 1;
