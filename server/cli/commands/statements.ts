import type { Command } from 'commander';
import { formatOption } from '@/server/cli/flags';
import type { StatementFlags } from '@/server/cli/statements';

const MONTH = 'such as 2024-03';

export function addStatementsCommand(program: Command): void {
  const statements = program.command('statements').description("list, show and close the advertisers' statements");
  statements
    .command('list')
    .description("list a month's statements, and what needs a look before it is closed")
    .argument('[month]', `${MONTH} (default: this month)`)
    .option('--month <month>', 'the same as the argument')
    .addOption(formatOption('table', 'json', 'csv'))
    .action(async (month: string | undefined, flags: StatementFlags) =>
      (await import('@/server/cli/statements')).list(month, flags),
    );
  statements
    .command('show')
    .description("print one statement's lines")
    .argument('<advertiser>')
    .argument('[month]', `${MONTH} (default: this month)`)
    .option('--month <month>', 'the same as the argument')
    .addOption(formatOption('table', 'json', 'csv'))
    .action(async (advertiser: string, month: string | undefined, flags: StatementFlags) =>
      (await import('@/server/cli/statements')).show(advertiser, month, flags),
    );
  statements
    .command('close')
    .description('close a month and all before it, for all advertisers; it cannot be undone')
    .argument('[month]', MONTH)
    .option('--month <month>', 'the same as the argument')
    .option('--note <text>', 'why, for the audit log')
    .addOption(formatOption('text', 'json'))
    .action(async (month: string | undefined, flags: StatementFlags) =>
      (await import('@/server/cli/statements')).close(month, flags),
    );
}
