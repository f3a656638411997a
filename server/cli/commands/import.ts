import { type Command, Option } from 'commander';
import { formatOption } from '@/server/cli/flags';
import type { ImportFlags } from '@/server/cli/import/run';

export function addImportCommand(program: Command): void {
  program
    .command('import')
    .description('count the clicks in files, with or without a running server')
    .argument('<file...>', 'text, gzip, zip or xlsx files; - is standard input')
    .addOption(formatOption('table', 'json'))
    .option('--columns <fields>', 'the columns of a file with no header, such as time,-,user,ad')
    .option('--map <pairs>', 'the header or JSON key of each field, such as user=ip,ad=app')
    .option('--date-order <order>', 'dmy or mdy, for dates such as 01/02/2024')
    .option('--click-when <condition>', 'only these values of this column are clicks, such as event=tap,open')
    .option('--impression-when <condition>', 'only these values of this column are impressions, such as event=shown')
    .option('--time-format <pattern>', 'the pattern of the times, such as yyMMddHH')
    .option('--time-zone <zone>', 'the zone of times that name none, such as UTC')
    .option('--time-shift <length>', 'added to every time, such as -8h')
    .option('--anonymous-user <ids>', 'the user id of all who have not signed in, such as 0, or - if 0 is a real user')
    .option('--ad-id <id>', 'the ad of a file that has no column for one')
    .option('--encoding <name>', 'the encoding, such as big5, when it is not detected')
    .option('--sheet <name>', 'the sheet of a workbook to read')
    .option('--dry-run', 'show how each file is read, and store nothing')
    .option('--again', 'count a file even if it was imported before')
    .addOption(
      new Option('--replace', 'first undo the import of which a file is a corrected copy').conflicts([
        'again',
        'follow',
        'undo',
      ]),
    )
    .addOption(
      new Option('--follow', 'keep counting lines as they are written, across rotation').conflicts([
        'dryRun',
        'again',
        'sheet',
      ]),
    )
    .addOption(
      new Option('--undo', 'take out the lines that were imported from these files').conflicts(['again', 'follow']),
    )
    .option('--note <text>', 'with --undo: why, for the audit log')
    .action(async (paths: string[], flags: ImportFlags) =>
      flags.undo
        ? (await import('@/server/cli/import/undo')).undoImports(paths, flags)
        : (await import('@/server/cli/import/run')).runImport(paths, flags),
    );
}
