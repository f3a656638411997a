import type { Command } from 'commander';
import { formatOption } from '@/server/cli/format-option';
import type { VerifyFlags } from '@/server/cli/verify';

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
