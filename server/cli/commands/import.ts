import { type Command, Option } from 'commander';
import type { RecordKind } from '@/lib/fields';
import { formatOption } from '@/server/cli/flags';
import type { ImportFlags } from '@/server/cli/import/run';

export function addImportCommand(program: Command): void {
  addImport(program, 'clicks').description('count the clicks in files, with or without a running server');
  const conversions = program.command('conversions').description('orders and other goals that clicks lead to');
  addImport(conversions, 'conversions').description('take the conversions in files, and credit them to their clicks');
}

function addImport(parent: Command, holds: RecordKind): Command {
  const forClicks = (flags: string, help: string): Option => new Option(flags, help).hideHelp(holds !== 'clicks');
  const example =
    holds === 'clicks'
      ? { columns: 'time,-,user,ad', map: 'user=ip,ad=app' }
      : { columns: 'time,-,user,orderId,value', map: 'orderId=Name,value=Total' };
  return parent
    .command('import')
    .argument('<file...>', 'text, gzip, zip or xlsx files; - is standard input')
    .addOption(formatOption('table', 'json'))
    .option('--columns <fields>', `the columns of a file with no header, such as ${example.columns}`)
    .option('--map <pairs>', `the header or JSON key of each field, such as ${example.map}`)
    .option('--date-order <order>', 'dmy or mdy, for dates such as 01/02/2024')
    .addOption(
      forClicks('--click-when <condition>', 'only these values of this column are clicks, such as event=tap,open'),
    )
    .addOption(
      forClicks(
        '--impression-when <condition>',
        'only these values of this column are impressions, such as event=shown',
      ),
    )
    .option('--conversion-when <condition>', 'only these values of this column are conversions, such as event=purchase')
    .option('--time-format <pattern>', 'the pattern of the times, such as yyMMddHH')
    .option('--time-zone <zone>', 'the zone of times that name none, such as UTC')
    .option('--time-shift <length>', 'added to every time, such as -8h')
    .option('--anonymous-user <ids>', 'the user id of all who have not signed in, such as 0, or - if 0 is a real user')
    .option('--ad-id <id>', 'the ad of a file that has no column for one')
    .addOption(
      forClicks('--cost-unit <amount>', 'what 1 in the column that --map names as cost is worth, such as 0.01'),
    )
    .option('--value-unit <amount>', "what 1 in a conversion's value is worth, such as 0.01 for cents")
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
        ? (await import('@/server/cli/import/undo')).undoImports(paths, flags, holds)
        : (await import('@/server/cli/import/run')).runImport(paths, flags, holds),
    );
}
