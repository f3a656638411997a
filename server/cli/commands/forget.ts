import type { Command } from 'commander';
import { formatOption } from '@/server/cli/format-option';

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
