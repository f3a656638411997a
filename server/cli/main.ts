// Files in commands/ only describe their flags and load the work on demand, so that a small command starts quickly.
import { Command } from 'commander';
import { version } from '@/package.json';
import { AppError } from '@/server/errors';
import { addAccountsCommand } from './commands/accounts';
import { addBackupCommand } from './commands/backup';
import { addCorrectCommand } from './commands/correct';
import { addExportCommand, addForgetCommand, addScanCommand, addVerifyCommand } from './commands/click-log';
import { addImportCommand } from './commands/import';
import { addKafkaCommand } from './commands/kafka';
import { addReportCommand } from './commands/report';
import { addServeCommand } from './commands/serve';
import { addShopCommand } from './commands/shop';
import { addSimulateCommand } from './commands/simulate';
import { addStatementsCommand } from './commands/statements';

const program = new Command('adpulse').description('Realtime ad-click analytics with exact counts').version(version);
for (const add of [
  addServeCommand,
  addImportCommand,
  addReportCommand,
  addStatementsCommand,
  addExportCommand,
  addVerifyCommand,
  addScanCommand,
  addCorrectCommand,
  addSimulateCommand,
  addKafkaCommand,
  addShopCommand,
  addAccountsCommand,
  addBackupCommand,
  addForgetCommand,
]) {
  add(program);
}

// `adpulse report stats | head` is not an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof AppError ? error.message : error);
  process.exitCode = 1;
}
// Next keeps timers of its own, so the process is ended here, once its output has been taken.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
