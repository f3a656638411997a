import { type Command, Option } from 'commander';
import { REPORT_NAMES } from '@/lib/shop/kinds';
import { formatOption } from '@/server/cli/flags';
import type { PaymentsFlags } from '@/server/cli/shop/payments';
import type { OutputFlags } from '@/server/cli/shop/print';
import type { RunFlags } from '@/server/cli/shop/run';

/** For a flag that may be given again. */
const collect = (values: string, earlier: string[] = []): string[] => [...earlier, values];

function withOutput(command: Command): Command {
  return command
    .addOption(new Option('--format <format>', 'csv needs --report').choices(['table', 'json', 'csv']).default('table'))
    .addOption(new Option('--report <name>', 'print only this report').choices(REPORT_NAMES));
}

export function addShopCommand(program: Command): void {
  const shop = program.command('shop').description('batch reports over a log of shop visits');
  withOutput(
    shop
      .command('run')
      .description('compute every report as a task, store the results and print them')
      .requiredOption('--actions <paths...>', 'the visit log: files, folders or globs, or mysql:TABLE')
      .option('--name <name>', "the task's name (default: that of the log)")
      .option('--cities <paths...>', 'city_id, city_name, area')
      .option('--products <paths...>', 'product_id, product_name, extend_info')
      .option('--users <paths...>', 'user_id, username, name, age, professional, city, sex')
      .option('--flow <pages>', 'the pages of the funnel, such as 1,2,3')
      .option(
        '--weights <numbers>',
        'also rank categories by these weights of a click, an order and a payment: 20,30,50',
      )
      .option('--from <day>', 'keep rows from this day on, yyyy-MM-dd')
      .option('--to <day>', 'keep rows up to and including this day')
      .option('--min-age <years>', 'keep sessions of users who are at least this old')
      .option('--max-age <years>', 'keep sessions of users who are at most this old')
      .option('--sex <list>', 'keep sessions of users of this sex', collect)
      .option('--profession <list>', 'keep sessions of users in any of these professions', collect)
      .option('--user-city <list>', 'keep sessions of users who live in any of these cities', collect)
      .option('--keyword <list>', 'keep sessions that searched for any of these', collect)
      .option('--category <list>', 'keep sessions that clicked any of these categories', collect)
      .option('--seed <n>', 'the seed of the sample (default: 1)')
      .option('--date-order <order>', 'dmy or mdy, for dates that could be either')
      .option('--time-format <pattern>', 'the pattern of the times, such as yyMMddHHmm'),
  ).action(async (flags: RunFlags) => (await import('@/server/cli/shop/run')).runShop(flags));

  withOutput(shop.command('show <taskId>').description('print the results of an earlier task')).action(
    async (taskId: string, flags: OutputFlags) => (await import('@/server/cli/shop/tasks')).showTask(taskId, flags),
  );
  shop
    .command('conversions')
    .description('import the payments of a visit log as conversions; doing it again counts nothing twice')
    .option('--actions <paths...>', 'the visit log: files, folders or globs, or mysql:TABLE')
    .addOption(
      new Option('--dataset <name>', 'or a data set that was uploaded, by its name or id').conflicts('actions'),
    )
    .option('--advertiser <name>', "credit only clicks on this advertiser's ads")
    .addOption(new Option('--date-order <order>', 'for dates that could be either').choices(['dmy', 'mdy']))
    .addOption(formatOption('table', 'json'))
    .action(async (flags: PaymentsFlags) => (await import('@/server/cli/shop/payments')).runPayments(flags));
  shop
    .command('tasks')
    .description('list the tasks, newest first')
    .addOption(formatOption('table', 'json', 'csv'))
    .action(async (flags: OutputFlags) => (await import('@/server/cli/shop/tasks')).showTasks(flags));
}
