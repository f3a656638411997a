import type { Command } from 'commander';
import type { BackupSummary } from '@/server/backup/back-up';

const describe = ({ rows, received }: BackupSummary): string =>
  `${rows.toLocaleString('en')} rows, from a store that had received ${received.toLocaleString('en')} ${received === 1 ? 'line' : 'lines'}`;

export function addBackupCommand(program: Command): void {
  program
    .command('backup')
    .description('write the whole store to one file, while it is in use')
    .argument('<file>', 'such as adpulse.backup.gz')
    .option('--force', 'replace the file if it exists')
    .action(async (file: string, { force }: { force?: boolean }) => {
      const { loadSettings } = await import('@/server/settings');
      const { backUp } = await import('@/server/backup/back-up');
      console.log(`Wrote ${file}: ${describe(await backUp(loadSettings(), file, force))}.`);
    });

  program
    .command('restore')
    .description('fill an empty store, on SQLite or MySQL, from a backup')
    .argument('<file>', 'a file from "adpulse backup"')
    .action(async (file: string) => {
      const { loadSettings } = await import('@/server/settings');
      const { restore } = await import('@/server/backup/restore');
      console.log(`Restored ${file}: ${describe(await restore(loadSettings(), file))}.`);
    });
}
