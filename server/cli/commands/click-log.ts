import type { Command } from 'commander';
import { formatOption } from '@/server/cli/flags';
import type { ScanFlags } from '@/server/cli/scan';
import type { VerifyFlags } from '@/server/cli/verify';

export function addForgetCommand(program: Command): void {
  program
    .command('forget')
    .description("erase one person's id, IPs and user agents, and keep every sum")
    .requiredOption('--user <id>', "the person's user id")
    .addOption(formatOption('text', 'json'))
    .action(async (options: { user: string; format: 'text' | 'json' }) =>
      (await import('@/server/cli/forget')).forget(options),
    );
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description('write the click log as Parquet, a folder for each day; run it again to write the days that changed')
    .argument('<folder>', 'a new folder, or that of an earlier export')
    .addOption(formatOption('text', 'json'))
    .action(async (folder: string, flags: { format: 'text' | 'json' }) =>
      (await import('@/server/cli/export')).runExport(folder, flags),
    );
}

export function addScanCommand(program: Command): void {
  program
    .command('scan')
    .description('look through the click log for fraud that stays under every cap; it changes nothing')
    .addOption(formatOption('table', 'json', 'csv'))
    .option('--from <day>', 'the first day, yyyy-MM-dd (default: the first in the log)')
    .option('--to <day>', 'the last day (default: the last in the log)')
    .action(async (flags: ScanFlags) => (await import('@/server/cli/scan')).runScan(flags));
}

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .description('recompute the sums from the click log and compare, with or without a running server')
    .addOption(formatOption('table', 'json'))
    .option('--from <day>', 'the first day, yyyy-MM-dd (default: the first that is stored)')
    .option('--to <day>', 'the last day (default: the last that is stored)')
    .option('--strict', 'exit with 2 if some day could not be wholly checked')
    .action(async (flags: VerifyFlags) => (await import('@/server/cli/verify')).runVerify(flags));
}
