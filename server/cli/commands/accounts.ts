import type { Command } from 'commander';

export function addAccountsCommand(program: Command): void {
  void program;
}
