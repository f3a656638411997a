import type { Command } from 'commander';
import { formatOption } from '@/server/cli/format-option';
import type { ScanFlags } from '@/server/cli/scan';

export function addScanCommand(program: Command): void {
  program
    .command('scan')
    .description('look through the click log for fraud that stays under every cap; it changes nothing')
    .addOption(formatOption('table', 'json', 'csv'))
    .option('--from <day>', 'the first day, yyyy-MM-dd (default: the first in the log)')
    .option('--to <day>', 'the last day (default: the last in the log)')
    .action(async (flags: ScanFlags) => (await import('@/server/cli/scan')).runScan(flags));
}
