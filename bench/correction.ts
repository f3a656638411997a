// Times corrections of many clicks, each as its own command, while this process commits small batches and
// folds them as a server does. Each time is compared with that of importing as many clicks.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, Option } from 'commander';
import type { Click } from '@/lib/click';
import { DAY_MS, formatDay } from '@/lib/days';
import { foldFeatures } from '@/server/features/upkeep';
import { createRuntime } from '@/server/runtime';
import { parseSettings } from '@/server/settings';
import { blockUsers } from '@/server/store/blacklist/change-blocks';
import { getLastRuleChange } from '@/server/store/corrections/rule-changes';
import { changeRules } from '@/server/store/rules/change-rules';
import type { Rules } from '@/lib/rules';
import { listUnfinished } from '@/server/store/corrections/corrections';

const BIN = join(import.meta.dirname, '../bin/adpulse.js');
const LINES_PER_WRITE = 100_000;
const LIVE_BATCH = 100;
const BOTS = 20;
const MANY = { days: 3000, clicksPerDay: 200, blockedUsers: 2000 };
const CLOCK_TICKS_PER_SECOND = 100;
const KINDS = ['void', 'restore', 'undo', 'import-undo', 'rules', 'few-users', 'blocks'];

const { clicks, databaseUrl, only, kill, idle, queries } = new Command('npx tsx bench/correction.ts')
  .option('--clicks <n>', 'the clicks that each correction changes', Number, 300_000)
  .option('--database-url <url>', 'a new MySQL database, which is not dropped; SQLite by default', '')
  .addOption(new Option('--only <kinds...>', 'a restore or an undo needs the void').choices(KINDS).default(KINDS))
  .option('--kill', 'kill each correction with SIGKILL when half of it is applied, and then resume it')
  .option('--idle', 'commit no batches meanwhile')
  .option('--queries', 'ask the click log without a pause meanwhile')
  .parse()
  .opts<{ clicks: number; databaseUrl: string; only: string[]; kill?: boolean; idle?: boolean; queries?: boolean }>();

const folder = mkdtempSync(join(tmpdir(), 'adpulse-bench-'));
const env = { DATA_DIR: folder, DATABASE_URL: databaseUrl, TIME_ZONE: 'UTC', LOG_LEVEL: 'error' };
const runtime = await createRuntime(parseSettings(env));
const { store, pipeline } = runtime;
const folds = foldFeatures(runtime);
const day = store.calendar.dayOf(Date.now()) - 1;

/** All fall on one day, so the live batches and the correction want the same rows. A user has about five clicks. */
function clicksFrom(first: number, length: number): Click[] {
  return Array.from({ length }, (_, at) => {
    const n = first + at;
    const user = `u${Math.floor(Math.random() * (clicks / 5))}`;
    const time = day * DAY_MS + Math.floor(((n % clicks) / clicks) * DAY_MS);
    return { time, province: `P${n % 31}`, city: `C${n % 310}`, user, ad: `${n % 101}`, ip: null };
  });
}

/** Returns the path of a file with a day of clicks. Each of the bots makes 150 of them on one ad. */
function writeClicks(daysBefore: number, bots: number = 0): string {
  const file = join(folder, `clicks-${daysBefore}.csv`);
  appendFileSync(file, 'time,province,city,user,ad,ip\n');
  for (let first = 0; first < clicks; first += LINES_PER_WRITE) {
    const lines = clicksFrom(first, Math.min(LINES_PER_WRITE, clicks - first)).map((click, at) => {
      const [user, ad] = first + at < 150 * bots ? [`bot${at % bots}`, '0'] : [click.user, click.ad];
      return `${click.time - daysBefore * DAY_MS},${click.province},${click.city},${user},${ad},10.0.${at % 250}.1\n`;
    });
    appendFileSync(file, lines.join(''));
  }
  return file;
}

/** Undefined once the process has ended, and on any system but Linux. */
function usageOf(pid: number): { peakMb: number; cpuSeconds: number } | undefined {
  try {
    const [userTicks, systemTicks] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ').slice(11);
    const peakKb = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1];
    const cpuSeconds = (Number(userTicks) + Number(systemTicks)) / CLOCK_TICKS_PER_SECOND;
    return { peakMb: Math.round(Number(peakKb) / 1024), cpuSeconds };
  } catch {
    return undefined;
  }
}

function startCommand(args: string[]): { child: ChildProcess; output: Promise<string> } {
  const child = spawn(process.execPath, [BIN, ...args, '--format', 'json'], {
    cwd: folder,
    env: { ...env, NODE_ENV: 'production' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const output = Promise.all([text(child.stdout), once(child, 'close')]).then(([printed, [code]]) => {
    if (code !== 0 && !child.killed) throw new Error(`adpulse ${args.join(' ')} failed: ${printed.slice(0, 2000)}`);
    return printed;
  });
  return { child, output };
}

const secondsSince = (startedAt: number): string => ((performance.now() - startedAt) / 1000).toFixed(1);

async function submitBatch(): Promise<void> {
  await pipeline.submit({ source: 'simulator', clicks: clicksFrom(0, LIVE_BATCH), rejections: [] });
}

async function isHalfApplied(): Promise<boolean> {
  const [running] = await store.read(listUnfinished);
  return running?.state === 'applying' && running.applied >= running.planned / 2;
}

/** Commits small batches until the command ends, and resolves to what it printed. */
async function runBesideBatches(name: string, args: string[], shouldKill: boolean): Promise<string> {
  const startedAt = performance.now();
  const { child, output } = startCommand(args);
  let usage = { peakMb: 0, cpuSeconds: 0 };
  const waits: number[] = [];
  const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;
  const asking = (async () => {
    const range = ['--from', formatDay(day - 2), '--to', formatDay(day)];
    while (queries && isRunning()) await startCommand(['report', 'clicks', ...range, '--user', 'u1']).output;
  })();
  while (isRunning()) {
    const sentAt = performance.now();
    if (!idle) await submitBatch();
    waits.push(Math.round(performance.now() - sentAt));
    usage = usageOf(child.pid!) ?? usage;
    if (shouldKill && (await isHalfApplied())) child.kill('SIGKILL');
    await sleep(100);
  }
  waits.sort((a, b) => a - b);
  console.log(
    `${name}: ${child.killed ? 'killed' : 'ended'} after ${secondsSince(startedAt)} s, ${usage.cpuSeconds} CPU seconds, ` +
      `peak memory ${usage.peakMb} MB; ${waits.length} batches took ${waits[waits.length >> 1]} ms at the median ` +
      `and ${waits.at(-1)} ms at most, and ${waits.filter((wait) => wait > 1000).length} took over a second`,
  );
  await asking;
  return output;
}

let countingMs = 0;

/** Resolves to the correction's id. */
async function measure(name: string, ...args: string[]): Promise<number> {
  const startedAt = performance.now();
  const printed =
    (await runBesideBatches(name, args, kill ?? false)) ||
    (await runBesideBatches(`${name}, resumed`, ['correct', 'resume'], false));
  const correction = JSON.parse(printed) as { id: number; clicks: number };
  const ratio = ((performance.now() - startedAt) / countingMs).toFixed(2);
  console.log(`${name}: ${correction.clicks} clicks changed, in ${ratio} of the time of the import`);
  return correction.id;
}

/** Changes the rules, imports a day of clicks under them, and times the undo of the change. */
async function measureRuleUndo(name: string, mistake: Partial<Rules>, file: string): Promise<void> {
  await store.change((db) => changeRules(db, mistake, { actor: 'bench' }));
  const auditId = await store.read(getLastRuleChange);
  await startCommand(['import', file]).output;
  await measure(name, 'correct', 'undo-rules', `${auditId}`);
}

/** Batches wait for as long as the block takes. */
async function measureBlocks(): Promise<void> {
  for (let back = 10; back < 10 + MANY.days; back += 100) {
    const old = clicksFrom(0, 100 * MANY.clicksPerDay).map((click, at) => ({
      ...click,
      user: at % 101 === 0 ? `u${(back + at) % MANY.blockedUsers}` : `old${back}-${at}`,
      time: click.time - (back + (at % 100)) * DAY_MS,
    }));
    await pipeline.submit({ source: 'simulator', clicks: old, rejections: [] });
  }
  await pipeline.foldCommitted();
  const requests = Array.from({ length: MANY.blockedUsers }, (_, n) => ({
    userId: `u${n}`,
    reason: 'manual' as const,
  }));
  const startedAt = performance.now();
  await store.change((db) => blockUsers(db, requests, 'bench'));
  console.log(`blocks: ${MANY.blockedUsers} users in a store of ${MANY.days} days took ${secondsSince(startedAt)} s`);
}

try {
  // A process's first batch connects and looks up every region and ad, with or without a correction.
  await submitBatch();
  for (const fold of folds) await fold.start?.();
  const file = writeClicks(0);
  const startedAt = performance.now();
  await runBesideBatches('import', ['import', file], false);
  countingMs = performance.now() - startedAt;
  let lastId = 0;
  for (const kind of ['void', 'restore'].filter((one) => only.includes(one)))
    lastId = await measure(kind, 'correct', kind, '--to', formatDay(day), '--note', 'bench');
  if (only.includes('undo')) await measure('undo', 'correct', 'undo', `${lastId}`);
  if (only.includes('import-undo')) await measure('import-undo', 'import', '--undo', file);
  if (only.includes('few-users')) await measureRuleUndo('few-users', { dailyCap: 10 }, writeClicks(1, BOTS));
  if (only.includes('rules')) await measureRuleUndo('rules', { refusedIps: ['10.0.0.0/8'] }, writeClicks(2));
  if (only.includes('blocks')) await measureBlocks();
  await startCommand(['verify']).output;
  console.log('verify: the sums agree with the log');
} finally {
  for (const fold of folds) await fold.stop?.();
  await store.close();
  rmSync(folder, { recursive: true, force: true });
}
