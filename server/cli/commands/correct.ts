import { type Command, Option } from 'commander';
import { DIMENSIONS } from '@/lib/dimensions';
import { flagOf, formatOption } from '@/server/cli/flags';
import type * as Run from '@/server/cli/correct/run';

type CorrectFlags = Run.CorrectFlags;

const load = (): Promise<typeof Run> => import('@/server/cli/correct/run');

const collect = (id: string, ids: string[] = []): string[] => [...ids, id];

function withCommonFlags(command: Command): Command {
  return command
    .option('--note <text>', 'why, for the audit log')
    .option('--dry-run', 'show what would change, by day and advertiser, and change nothing')
    .addOption(formatOption('table', 'json'));
}

function withSelection(command: Command): Command {
  withCommonFlags(command)
    .option('--from <day|instant>', 'the first day, yyyy-MM-dd, or the first instant')
    .option('--to <day|instant>', 'the last day or instant')
    .option('--user <id>', 'one user; give it again for more', collect)
    .option('--ip <address>', 'one IP address or CIDR range');
  for (const { filter, help } of DIMENSIONS) command.option(`${flagOf(filter)} <value>`, help);
  return command;
}

export function addCorrectCommand(program: Command): void {
  const correct = program.command('correct').description('put wrong counts right, with or without a running server');
  withSelection(correct.command('restore').description('count filtered clicks, earliest first, up to the daily cap'))
    .option('--rule <names>', 'only clicks that these rules filtered, such as daily_cap,blacklist')
    .option('--past-cap', 'also restore clicks beyond the daily cap')
    .option('--unblock', 'also unblock the users given with --user')
    .action(async (flags: CorrectFlags) => (await load()).runCorrection({ kind: 'restore' }, flags));
  withSelection(correct.command('void').description('filter counted clicks, under the rule name "voided"'))
    .addOption(new Option('--rule <names>').hideHelp())
    .option('--block', 'also block the users given with --user')
    .action(async (flags: CorrectFlags) => (await load()).runCorrection({ kind: 'void' }, flags));
  withCommonFlags(correct.command('undo-block'))
    .description('unblock users whose block was a mistake, take its credit back and judge their clicks again')
    .requiredOption('--user <id>', 'one user; give it again for more', collect)
    .option('--past-cap', 'also count their clicks beyond the daily cap')
    .action(async (flags: CorrectFlags) => (await load()).runCorrection({ kind: 'restore', undoBlock: true }, flags));
  withCommonFlags(correct.command('undo').description('take a correction back').argument('<id>')).action(
    async (id: string, flags: CorrectFlags) =>
      (await load()).runCorrection({ kind: 'undo', correctionId: Number(id) }, flags),
  );
  withCommonFlags(correct.command('undo-rules'))
    .description('take a rule change back, and judge the clicks since then again')
    .argument('<audit-id>', "the id of the change's entry in the audit log")
    .action(async (id: string, flags: CorrectFlags) =>
      (await load()).runCorrection({ kind: 'rule_undo', auditId: Number(id) }, flags),
    );
  correct
    .command('resume')
    .description('finish the corrections that were interrupted; a running server does this by itself')
    .addOption(formatOption('table', 'json'))
    .action(async (flags: CorrectFlags) => (await load()).runResume(flags));
  correct
    .command('list')
    .description('print the corrections, newest first')
    .addOption(formatOption('table', 'json', 'csv'))
    .action(async (flags: CorrectFlags) => (await load()).runList(flags));
  correct
    .command('changes')
    .description('print what each correction changed by day and ad')
    .addOption(formatOption('table', 'json', 'csv'))
    .option('--from <day>', 'the first day of the clicks, yyyy-MM-dd')
    .option('--to <day>', 'the last day')
    .option('--correction-id <id>', 'one correction')
    .option('--ad-id <id>', 'one ad')
    .option('--advertiser <name>', 'one advertiser')
    .action(async (flags: CorrectFlags) => (await load()).runChanges(flags));
}
