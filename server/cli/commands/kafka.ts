import { type Command, Option } from 'commander';
import { formatOption } from '@/server/cli/flags';
import type { PeekFlags } from '@/server/cli/kafka/peek';
import type { RereadFlags } from '@/server/cli/kafka/reread';
import type { SeekFlags } from '@/server/cli/kafka/seek';

const TOPIC_HELP = 'needed when KAFKA_TOPICS names several';

export function addKafkaCommand(program: Command): void {
  const kafka = program.command('kafka').description('work with the Kafka topics that are counted');
  kafka
    .command('peek')
    .description("show how a topic's latest records would be read with the present settings, and store nothing")
    .option('--topic <name>', `any topic; ${TOPIC_HELP}`)
    .option('--partition <number>', 'one partition (default: all)')
    .option('--limit <records>', 'how many records', '10')
    .addOption(formatOption('text', 'json'))
    .action(async (flags: PeekFlags) => (await import('@/server/cli/kafka/peek')).runPeek(flags));
  kafka
    .command('reread')
    .description("show what a topic's rejected records give with the present settings, and with --apply count them")
    .option('--topic <name>', TOPIC_HELP)
    .option('--apply', 'store the result; without it nothing changes')
    .option('--note <text>', 'why, for the audit log')
    .addOption(formatOption('text', 'json'))
    .action(async (flags: RereadFlags) => (await import('@/server/cli/kafka/reread')).runReread(flags));
  kafka
    .command('seek')
    .description('say where a paused partition goes on, with or without a running server')
    .option('--topic <name>', TOPIC_HELP)
    .option('--partition <number>', 'one partition (default: every paused one)')
    .addOption(new Option('--offset <offset>', 'the next offset to count, or "start" or "end"').conflicts('time'))
    .option('--time <time>', 'go on from the first message that Kafka stamped at this time or later')
    .option('--note <text>', 'why, for the audit log')
    .option('--force', 'also move partitions that are not paused, which counts messages twice or never')
    .option('--dry-run', 'print the new positions and change nothing')
    .action(async (flags: SeekFlags) => (await import('@/server/cli/kafka/seek')).runSeek(flags));
}
