import { type Command, Option } from 'commander';
import { stopSignal } from '@/server/cli/stop-signal';

/** A visit log takes only --seed, --span and --end of the other flags. */
const CLICK_FLAGS =
  'target topic key count rate layout separator lang users ads cities fraudsters fraudShare badShare conversionShare'.split(
    ' ',
  );

export function addSimulateCommand(program: Command): void {
  program
    .command('simulate')
    .description('make up seeded clicks and send them to stdout, Kafka or a server')
    .option('--target <where>', "stdout, kafka (at KAFKA_BROKERS) or a server's address", 'stdout')
    .option('--topic <name>', 'for Kafka (default: the first of KAFKA_TOPICS)')
    .option('--no-key', 'for Kafka: do not key messages by user')
    .option('--count <n>', 'stop after this many lines (default: go on until stopped)')
    .option('--rate <n>', 'lines a second, or max (default: max with --count, else 100)')
    .option('--span <length>', 'spread click times over the last 90m, 24h, 7d…, with a daily rhythm (default: now)')
    .option('--end <time>', 'when the span ends, in ISO 8601 (default: now)')
    .option('--layout <name>', 'time-first, with-ip, time-last, json or table', 'time-first')
    .option('--separator <name>', "space, tab or comma (default: the layout's usual one)")
    .option('--lang <language>', 'en or zh, for the names of regions', 'en')
    .option('--seed <n>', 'the same seed gives the same users, ads and places', '1')
    .option('--users <n>', 'how many ordinary users click', '100000')
    .option('--ads <n>', 'how many ads there are', '50')
    .option('--cities <n>', 'keep to the busiest cities (default: all)')
    .option('--fraudsters <n>', 'how many users hammer one ad each', '5')
    .option('--fraud-share <share>', 'their share of all lines', '0.02')
    .option('--bad-share <share>', 'the share of lines that cannot be read', '0')
    .option('--conversion-share <share>', 'the share of lines that are orders by ordinary users (default: none)')
    .addOption(new Option('--visits <rows>', "write a shop's visit log instead of clicks").conflicts(CLICK_FLAGS))
    .option('--out <folder>', 'with --visits: write the log and its three lookups there, instead of the log to stdout')
    .action(run);
}

async function run(given: Record<string, unknown>): Promise<void> {
  const { loadSettings } = await import('@/server/settings');
  const { parseFlags } = await import('@/server/simulator/flags');
  const flags = parseFlags(given);
  if (flags.visits !== undefined) {
    const { simulateVisits } = await import('@/server/simulator/visits');
    return simulateVisits(flags.visits, flags, loadSettings());
  }
  const { simulate } = await import('@/server/simulator/simulate');
  const reports = flags.target !== 'stdout';
  if (reports && flags.count === undefined) console.error('Sending clicks; press Ctrl+C to stop.');
  const sent = await simulate(flags, loadSettings(), stopSignal());
  if (reports) console.error(`Sent ${sent.toLocaleString('en')} lines.`);
}
