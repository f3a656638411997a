import { type Command, Option } from 'commander';
import { ACCOUNT_ROLES, type AccountRole } from '@/lib/accounts';

const STDIN_FLAG = ['--password-stdin', 'read the password from stdin instead of making one'] as const;

interface Flags {
  passwordStdin?: boolean;
}

export function addAccountsCommand(program: Command): void {
  const accounts = program.command('accounts').description('manage accounts, with or without a running server');
  accounts
    .command('list')
    .description('print the name, role and advertiser of each account')
    .action(async () => (await import('@/server/cli/accounts')).printAccounts());
  accounts
    .command('add <name>')
    .description('add an account and print its password')
    .addOption(new Option('--role <role>', 'what it may do').choices(ACCOUNT_ROLES).default('viewer'))
    .option('--advertiser <name>', 'with --role advertiser: whose data it may see')
    .option(...STDIN_FLAG)
    .action(
      async (name: string, { role, advertiser, passwordStdin }: Flags & { role: AccountRole; advertiser?: string }) =>
        (await import('@/server/cli/accounts')).addAccount(name, role, advertiser, passwordStdin),
    );
  accounts
    .command('reset-password <name>')
    .description('give an account a new password, print it, and sign the account out')
    .option(...STDIN_FLAG)
    .action(async (name: string, { passwordStdin }: Flags) =>
      (await import('@/server/cli/accounts')).resetPassword(name, passwordStdin),
    );
}
