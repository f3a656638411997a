import type { Command } from 'commander';
import type { BackupOptions, BackupSummary } from '@/server/backup/back-up';

const describe = ({ rows, received }: BackupSummary): string =>
  `${rows.toLocaleString('en')} rows, from a store that had received ${received.toLocaleString('en')} ${received === 1 ? 'line' : 'lines'}`;

function warnOfMissingFiles({ datasetsWithoutFiles }: BackupSummary, consequence: string): void {
  for (const name of datasetsWithoutFiles) console.error(`The files of the shop data set "${name}" ${consequence}.`);
}

export function addBackupCommand(program: Command): void {
  program
    .command('backup')
    .description('write the whole store to one file, while it is in use')
    .argument('<file>', 'such as adpulse.backup.gz')
    .option('--force', 'replace the file if it exists')
    .option('--no-shop-files', 'leave out the files of uploaded shop data sets')
    .action(async (file: string, options: BackupOptions) => {
      const { loadSettings } = await import('@/server/settings');
      const { backUp } = await import('@/server/backup/back-up');
      const summary = await backUp(loadSettings(), file, options);
      console.log(`Wrote ${file}: ${describe(summary)}.`);
      warnOfMissingFiles(
        summary,
        options.shopFiles ? 'are not in DATA_DIR here, so they were left out' : 'were left out',
      );
    });

  program
    .command('restore')
    .description('fill an empty store, on SQLite or MySQL, from a backup')
    .argument('<file>', 'a file from "adpulse backup"')
    .action(async (file: string) => {
      const { loadSettings } = await import('@/server/settings');
      const { restore } = await import('@/server/backup/restore-backup');
      const summary = await restore(loadSettings(), file);
      console.log(`Restored ${file}: ${describe(summary)}.`);
      warnOfMissingFiles(summary, 'are not in the backup; copy DATA_DIR/shop, or upload it again');
    });
}
