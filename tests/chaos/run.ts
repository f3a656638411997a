// `npm run chaos`. Ends with 0 only when every run was exact.
import { Command, InvalidArgumentError } from 'commander';
import { run } from '../../scripts/shell.js';
import { requireSystemPackages } from '../../scripts/system-packages.js';
import { runChaos, startVictims } from './chaos';

function whole(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number above zero.');
  return Number(text);
}

const options = new Command('npm run chaos --')
  .description('Counts clicks on three instances through seeded faults, and has a verifier recount the topic.')
  .option('--seeds <list>', 'a run for each', (text) => text.split(',').map(whole), [1])
  .option('--clicks <count>', 'at least this many', whole, 1_000_000)
  .option('--faults <count>', 'at least this many, in decks of 50', whole, 50)
  .option('--keyed', 'only with messages keyed by user')
  .option('--unkeyed', 'only with messages that have no key')
  .option('--break-offset-check', 'run a copy of the build that lacks the check, which must fail')
  .parse()
  .opts();

function report({ received, totals, blocked, lost, countedTwice, mismatches, surprises, faults }) {
  const lines = [
    `${received} lines: ${totals.counted} counted, ${totals.filtered} filtered, ${totals.rejected} rejected; ${blocked} users blocked`,
    `${faults.length} faults; ${lost} lost, ${countedTwice} counted twice`,
  ];
  for (const name of ['kill -9', 'SIGTERM']) {
    const times = faults.filter((fault) => fault.name === name).map(({ seconds }) => seconds.toFixed(1));
    lines.push(`resumed after ${name} in ${times.join(', ')} s`);
  }
  for (const line of [...lines, ...mismatches, ...surprises]) console.log(`  ${line}`);
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(130));
requireSystemPackages(['default-jdk-headless', 'maven', 'mariadb-server', 'kcat']);
run('node', ['scripts/build.js', 'clients', 'server']);

const { seeds, clicks, faults, breakOffsetCheck: broken } = options;
const victims = await startVictims();
let allExact = true;
for (const seed of seeds) {
  for (const keyed of options.keyed === options.unkeyed ? [true, false] : [Boolean(options.keyed)]) {
    const startedAt = performance.now();
    const findings = await runChaos(victims, { seed, clicks, faults, keyed, broken, say: console.error });
    const exact = findings.mismatches.length + findings.surprises.length === 0;
    const seconds = Math.round((performance.now() - startedAt) / 1000);
    console.log(`Seed ${seed}, ${keyed ? 'keyed' : 'unkeyed'}, ${seconds} s: ${exact ? 'exact' : 'FAILED'}`);
    report(findings);
    allExact &&= exact;
  }
}
await victims.stop();
process.exit(allExact ? 0 : 1);
