// `npm run chaos`. Ends with 0 only when every run was exact.
import { Command, InvalidArgumentError } from 'commander';
import { run } from '../../scripts/shell.js';
import { requireSystemPackages } from '../../scripts/system-packages.js';
import { FAULTS } from './faults';
import { runChaos, startServers } from './chaos';

function whole(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number above zero.');
  return Number(text);
}

function faultNames(text) {
  const names = text.split(',').map((name) => name.trim());
  if (names.every((name) => Object.hasOwn(FAULTS, name))) return names;
  throw new InvalidArgumentError(`The faults are: ${Object.keys(FAULTS).join(', ')}.`);
}

const options = new Command('npm run chaos --')
  .description('Counts clicks on three instances through seeded faults, and has a verifier recount the topic.')
  .option('--seeds <list>', 'a run for each', (text) => text.split(',').map(whole), [1])
  .option('--clicks <count>', 'at least this many', whole, 1_000_000)
  .option('--faults <count>', 'at least this many, in decks of 50', whole, 50)
  .option('--keyed', 'with messages keyed by user (default: for odd seeds)')
  .option('--unkeyed', 'with messages that have no key (default: for even seeds)')
  .option('--only <list>', 'these faults, by name and in this order, in place of the decks', faultNames)
  .option('--break-offset-check', 'run a copy of the build that lacks the check, which must fail')
  .parse()
  .opts();

function report({ received, totals, blocked, lost, countedTwice, corrected, orders, mismatches, surprises, faults }) {
  const lines = [
    `${received} lines: ${totals.counted} counted, ${totals.filtered} filtered, ${totals.rejected} rejected; ${blocked} users blocked`,
    `${faults.length} faults; ${lost} lost, ${countedTwice} counted twice`,
    `${corrected} clicks voided during the faults and put back; ${orders} orders`,
  ];
  for (const name of ['kill -9', 'SIGTERM', 'leader killed', 'read-only failover']) {
    const times = faults.filter((fault) => fault.name === name).map(({ seconds }) => seconds.toFixed(1));
    if (times.length > 0) lines.push(`resumed after ${name} in ${times.join(', ')} s`);
  }
  for (const line of [...lines, ...mismatches, ...surprises]) console.log(`  ${line}`);
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(130));
requireSystemPackages(['default-jdk-headless', 'maven', 'kcat']);
run('node', ['scripts/build.js', 'clients', 'server']);

const { seeds, clicks, breakOffsetCheck: broken } = options;
const faults = options.only ?? options.faults;
const chosen = [...(options.keyed ? [true] : []), ...(options.unkeyed ? [false] : [])];
const servers = await startServers({ replicated: true });
let allExact = true;
for (const seed of seeds) {
  for (const keyed of chosen.length > 0 ? chosen : [seed % 2 === 1]) {
    const startedAt = performance.now();
    const findings = await runChaos(servers, { seed, clicks, faults, keyed, broken, say: console.error });
    const exact = findings.mismatches.length + findings.surprises.length === 0;
    const seconds = Math.round((performance.now() - startedAt) / 1000);
    console.log(`Seed ${seed}, ${keyed ? 'keyed' : 'unkeyed'}, ${seconds} s: ${exact ? 'exact' : 'FAILED'}`);
    report(findings);
    allExact &&= exact;
  }
}
await servers.stop();
process.exit(allExact ? 0 : 1);
