import type { Command } from 'commander';

export function addShopCommand(program: Command): void {
  void program;
}
