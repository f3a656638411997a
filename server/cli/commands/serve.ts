import type { Command } from 'commander';

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('serve the pages, the API and Socket.IO, and count clicks from Kafka')
    .option('--demo', 'use a store of its own, with history and simulated traffic')
    .action(async (options: { demo?: boolean }) => (await import('@/server/cli/serve')).serve(options.demo === true));
}
