import type { AdLabels } from '@/lib/views/catalogue';
import type { Ad } from '@/lib/views/rows';
import { AppError } from '@/server/errors';
import { unescapeFormula } from '@/server/export/csv';
import { withoutGuards } from '@/server/input/clicks/ids';
import { printedOutputFault } from '@/server/sources/files/list-ids';
import { openTable } from '@/server/sources/files/table';
import { adIdSchema, labelsSchema } from './ad-schema';

const MAX_UNPACKED_BYTES = 128 * 1024 * 1024;
const MAX_ADS = 100_000;

/** A download of the catalogue, in either language, has headers from these lists. */
const HEADERS: Record<keyof Ad, string[]> = {
  adId: ['ad id', 'id', 'ad', 'ad code', '广告ID', '广告编号', '编号'],
  name: ['ad name', 'title', '名称', '广告名称', '广告名'],
  advertiser: ['advertiser name', 'client', '广告主', '广告主名称', '广告商', '客户'],
  adType: ['type', 'format', 'category', '类型', '广告类型'],
};

const adSchema = labelsSchema.extend({ adId: adIdSchema });

export interface AdTable {
  /** The last line for each id. */
  ads: Ad[];
  /** Those that the table has a column for. */
  fields: (keyof AdLabels)[];
}

/** Refuses the whole table for one bad line, so that a catalogue is never half imported. */
export async function readAdTable(file: Buffer): Promise<AdTable> {
  const table = await openTable(file, {
    columns: HEADERS,
    required: ['adId'],
    name: 'The catalogue',
    maxUnpackedBytes: MAX_UNPACKED_BYTES,
  });
  try {
    const fields = labelsSchema.keyof().options.filter((field) => table.columns[field] !== undefined);
    if (!table.header || table.columns.adId === undefined || fields.length === 0) {
      refuse('The catalogue needs a header that names "id" and at least one of "name", "advertiser" and "type".');
    }
    const ads = new Map<string, Ad>();
    for await (const rows of table.rows()) {
      for (const { line, text, cells, problem } of rows) {
        const printed = printedOutputFault(text);
        if (printed) refuse(`Line ${line} ${printed}`);
        if (problem) refuse(`Line ${line}: ${problem.detail}`);
        if (cells.slice(table.header.length).some(Boolean)) {
          refuse(`Line ${line} has more cells than the header; put quotes around a name that holds the separator.`);
        }
        const entries = (['adId', ...fields] as const).map((field) => [
          field,
          unescapeFormula(cells[table.columns[field]!] ?? ''),
        ]);
        const ad = parseLine(line, { ...Object.fromEntries(entries), adId: withoutGuards(entries[0]![1]!) });
        ads.set(ad.adId, ad);
      }
      if (ads.size > MAX_ADS) refuse(`The catalogue has over ${MAX_ADS} ads; import it in parts.`);
    }
    return { ads: [...ads.values()], fields };
  } finally {
    await table.close();
  }
}

function parseLine(line: number, cells: object): Ad {
  const result = adSchema.safeParse(cells);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  return refuse(path[0] === 'adId' ? `Line ${line}: ${message}` : `Line ${line}: "${String(path[0])}" ${message}.`);
}

function refuse(message: string): never {
  throw new AppError('bad_catalogue', `${message} Nothing was imported.`);
}
