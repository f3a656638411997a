import { Argument, type Command } from 'commander';
import { DIMENSIONS } from '@/lib/dimensions';
import { flagOf, formatOption } from '@/server/cli/flags';
import type { ReportFlags, ReportName } from '@/server/cli/report';

export function addReportCommand(program: Command): void {
  const command = program
    .command('report')
    .description("print the API's rows, whole, for all days unless --from or --to is given")
    .addArgument(new Argument('<report>').choices(['stats', 'top', 'trend', 'blacklist', 'clicks']))
    .addOption(formatOption('table', 'json', 'csv'))
    .option('--from <day>', 'the first day, yyyy-MM-dd')
    .option('--to <day>', 'the last day');
  for (const { filter, help } of DIMENSIONS) command.option(`${flagOf(filter)} <value>`, help);
  command
    .option('--lang <en|zh>', 'the language of region names')
    .option('-n, --n <count>', 'top: ads in each province (default: 3)')
    .option('--minutes <count>', 'trend: only the latest minutes')
    .option('--by <ad|province>', 'trend: what a row is of (default: ad)')
    .option('--user <id>', 'clicks: one user')
    .option('--ip <address>', 'clicks: one address')
    .option('--verdict <name>', 'clicks: counted, or the name of the rule that filtered them')
    .action(async (name: ReportName, flags: ReportFlags) => (await import('@/server/cli/report')).report(name, flags));
}
