import { z } from 'zod';
import { EVERYTHING } from '@/lib/access';
import { blacklistTable } from '@/server/api/blacklist/blacklist-table';
import { clickTable } from '@/server/api/click-log/click-table';
import { clickParams } from '@/server/api/click-log/click-log';
import { ClickLog } from '@/server/click-log/click-log';
import type { Readers } from '@/server/click-log/log-query';
import { filterParams, optionalText, rowTrendParams, topParams } from '@/server/dashboard/params';
import { statsTable, type StoredTable, topTable, trendTable } from '@/server/dashboard/stored-tables';
import { AppError } from '@/server/errors';
import { langParam } from '@/server/export/params';
import { type PrintFormat, printTable } from '@/server/export/print';
import { allRows, type TableRoute } from '@/server/export/table-response';
import { loadSettings } from '@/server/settings';
import { Store } from '@/server/store/store';
import { flagOf } from './flags';

export type ReportName = 'stats' | 'top' | 'trend' | 'blacklist' | 'clicks';
export type ReportFlags = { format: PrintFormat } & Record<string, string>;

type Report = TableRoute<unknown> & Partial<StoredTable<unknown>>;

const ALL_DAYS = { from: '0001-01-01', to: '5000-12-31' };

const PRUNED = 'Retention has dropped details of these days';
const PRUNED_OR_UNLOGGED = `${PRUNED}, or the click log does not wholly cover them`;
const WHY_INCOMPLETE: Record<ReportName, string> = {
  stats: PRUNED_OR_UNLOGGED,
  top: PRUNED_OR_UNLOGGED,
  blacklist: PRUNED,
  trend: PRUNED_OR_UNLOGGED,
  clicks: 'The click log does not wholly cover these days, so clicks may be missing',
};

export async function report(name: ReportName, { format, ...flags }: ReportFlags): Promise<void> {
  const settings = loadSettings();
  const store = await Store.create(settings);
  const clickLog = new ClickLog(settings);
  try {
    const { columns, page, incompleteDays } = tableFor({ store, clickLog }, name, flags);
    await printTable(format, { columns, lang: 'en', rows: allRows(page, await page(undefined, 1000)) });
    const incomplete = (await incompleteDays?.()) ?? [];
    if (incomplete.length > 0) console.error(`${WHY_INCOMPLETE[name]}: ${incomplete.join(', ')}.`);
  } finally {
    await clickLog.close();
    await store.close();
  }
}

function tableFor(readers: Readers, name: ReportName, flags: Record<string, string>): Report {
  function parse<Shape extends z.ZodRawShape>(shape: Shape, defaults: object): z.output<z.ZodObject<Shape>> {
    const unknown = Object.keys(flags).find((flag) => !(flag in shape));
    if (unknown) throw new AppError('bad_request', `The ${name} report cannot apply ${flagOf(unknown)}; leave it out.`);
    const result = z.object(shape).safeParse({ ...defaults, ...flags });
    if (result.success) return result.data;
    const { path, message } = result.error.issues[0]!;
    throw new AppError('bad_request', `${flagOf(String(path[0]))} ${message}.`);
  }

  const { store } = readers;
  const lang = langParam;
  // A command's query ends when the click log is closed.
  const options = { scope: EVERYTHING, signal: new AbortController().signal } as const;
  switch (name) {
    case 'stats':
      return statsTable(readers, parse({ ...filterParams, lang }, ALL_DAYS), options);
    case 'top':
      return topTable(readers, parse({ ...topParams, lang }, ALL_DAYS), options);
    case 'trend':
      return trendTable(readers, parse({ ...rowTrendParams, lang }, ALL_DAYS), options);
    case 'clicks': {
      const { user, ...request } = parse({ ...clickParams, user: clickParams.userId, lang }, ALL_DAYS);
      return clickTable(readers, { ...request, userId: user }, options);
    }
    case 'blacklist':
      return blacklistTable(store, parse({ adId: optionalText, lang }, {}));
  }
}
