// `npm test`. Plain JavaScript with no packages, because it runs before they are installed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { installAndBuild } from './prepare.js';
import { ROOT } from './shell.js';
import { requireSystemPackages } from './system-packages.js';
import { clearTimes, reportTimes } from './test-times.js';

const USAGE = `Usage:
  npm test                                     every stage
  npm test -- --full                           also the long fault tests, and MariaDB wherever a test takes it
  npm test -- lint types                       some of: lint, types, vitest, e2e, package
  npm test -- tests/kafka/codecs.test.ts       files or folders; options after them go to Vitest or Playwright
TEST_KAFKA_BROKERS, TEST_MYSQL_URL, TEST_MARIADB_URL and TEST_REDIS_URL point it at services that already run.`;

const SERVICE_PACKAGES = {
  TEST_KAFKA_BROKERS: ['default-jdk-headless', 'maven'],
  TEST_MARIADB_URL: ['mariadb-server'],
  TEST_REDIS_URL: ['redis-server'],
};

const tool = (...words) => ['npx', '--no-install', ...words];
const TIMES = './scripts/test-times.js';
const STAGES = [
  { name: 'lint', command: ['npm', 'run', 'lint'] },
  { name: 'types', command: ['npm', 'run', 'typecheck'] },
  {
    name: 'vitest',
    command: tool('vitest', 'run', '--reporter=default', `--reporter=${TIMES}`),
    services: true,
    // The fault tests start services of their own, to kill them.
    packages: [...Object.values(SERVICE_PACKAGES).flat(), 'caddy', 'kcat', 'nginx', 'openssl'],
  },
  {
    name: 'e2e',
    command: tool('playwright', 'test', `--reporter=list,${TIMES}`),
    services: true,
    packages: ['chromium-headless-shell', 'fonts-noto-cjk', 'kcat'],
  },
  { name: 'package', command: ['node', 'scripts/check-package.js', 'pack'] },
];

function chooseStages(args) {
  const firstOption = args.findIndex((arg) => arg.startsWith('-'));
  const words = firstOption < 0 ? args : args.slice(0, firstOption);
  const options = args.slice(words.length);
  const paths = words.filter((word) => !STAGES.some(({ name }) => name === word));
  const unknown = paths.find((path) => !existsSync(path.replace(/:\d+$/, '')));
  if (unknown || (words.length === 0 && options.length > 0)) {
    console.error(unknown ? `"${unknown}" is neither a stage nor a file.\n${USAGE}` : USAGE);
    process.exit(options[0] === '--help' ? 0 : 2);
  }
  return STAGES.flatMap((stage) => {
    const files = paths.filter((path) => stage.name === (path.includes('tests/e2e') ? 'e2e' : 'vitest'));
    if (words.length > 0 && files.length === 0 && !words.includes(stage.name)) return [];
    return { ...stage, command: [...stage.command, ...files, ...(stage.services ? options : [])] };
  });
}

/** Resolves to the services' addresses, and to the name and version of the server that stands for MySQL. */
async function startMissingServices() {
  console.error('\nStarting services…');
  const { tsImport } = await import('tsx/esm/api');
  const { databaseVersion, startServices } = await tsImport('./services/all.ts', import.meta.url);
  const addresses = await startServices(process.env);
  return { addresses, database: await databaseVersion(addresses.TEST_MYSQL_URL) };
}

/** Whether the run may pass on this server. */
function reportDatabase(database) {
  if (database.startsWith('MySQL')) {
    console.error(`The database tests use ${database}.`);
    return true;
  }
  console.error(
    `MySQL WAS NOT TESTED: ${database} took its place. ` +
      'Install MySQL 8.4, micromamba or conda, or point TEST_MYSQL_URL at a MySQL server.',
  );
  return process.env.CI !== 'true';
}

async function runStage({ name, command: [command, ...args] }, env) {
  console.error(`\n== ${name} ==`);
  const startedAt = performance.now();
  // In a process group of its own, so that an interruption ends whatever it has started.
  const child = spawn(command, args, {
    cwd: ROOT,
    stdio: ['ignore', 1, 2],
    detached: true,
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: '1', ...env },
  });
  const interrupt = () => process.kill(-child.pid, 'SIGINT');
  process.on('exit', interrupt);
  const [code] = await once(child, 'exit');
  process.off('exit', interrupt);
  return { name, passed: code === 0, seconds: Math.round((performance.now() - startedAt) / 1000) };
}

// The services are stopped when this process exits, which a signal alone would skip.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(130));

const args = process.argv.slice(2);
if (args.includes('--full')) process.env.TEST_FULL = '1';
const stages = chooseStages(args.filter((arg) => arg !== '--full'));
const toStart = stages.some((stage) => stage.services) ? Object.keys(SERVICE_PACKAGES) : [];
requireSystemPackages([
  ...(existsSync(join(ROOT, 'node_modules/better-sqlite3/build')) ? [] : ['build-essential', 'python3']),
  ...toStart.flatMap((variable) => (process.env[variable] ? [] : SERVICE_PACKAGES[variable])),
  ...stages.flatMap((stage) => stage.packages ?? []),
]);
await installAndBuild();

async function runInTurn(some, env) {
  const results = [];
  for (const stage of some) results.push(await runStage(stage, env));
  return results;
}

const tests = stages.filter((stage) => stage.services);
const checks = stages.filter((stage) => !stage.services);
// The checks keep one core busy while the services start and the tests wait for them.
const checking = runInTurn(checks);
const { addresses, database } = tests.length > 0 ? await startMissingServices() : {};
if (tests.length > 0) clearTimes();
const results = [...(await runInTurn(tests, addresses)), ...(await checking)];
if (tests.length > 0) reportTimes();

console.error('');
for (const { name, passed, seconds } of results) {
  console.error(`${name.padEnd(8)} ${passed ? 'passed' : 'FAILED'} in ${seconds} s`);
}
const databaseAccepted = !database || reportDatabase(database);
process.exit(databaseAccepted && results.every(({ passed }) => passed) ? 0 : 1);
