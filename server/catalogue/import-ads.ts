import { joinSentences, type Sentence } from '@/lib/i18n/define-messages';
import type { CatalogueAd } from '@/lib/schemas/catalogue';
import { PRICE_FIELDS } from '@/lib/schemas/terms';
import { type AdLabels, MAX_LABEL_LENGTH } from '@/lib/views/catalogue';
import { Refusal } from '@/server/errors';
import { unescapeFormula } from '@/server/export/csv';
import { withoutGuards } from '@/server/input/clicks/ids';
import { checkId } from '@/server/input/clicks/values';
import { splitCells } from '@/server/input/text/cells';
import { atLine, isFence, printedOutputFault } from '@/server/sources/files/list-ids';
import { openTable, type Table, type TableRow } from '@/server/sources/files/table';
import { adIdSchema, checkLandingUrl, labelsSchema } from './ad-schema';
import {
  AMOUNT_COLUMNS,
  checkAmountTitle,
  readTermsLines,
  type TableTerms,
  type TermsColumn,
  type TermsContext,
  termsHeaders,
  type WrittenLine,
} from './import-terms';
import { noteSimilarAdvertisers } from './similar-advertisers';

const MAX_UNPACKED_BYTES = 128 * 1024 * 1024;
const MAX_ADS = 100_000;

/** A download of the catalogue, in either language, has headers from these lists. */
const HEADERS: Record<keyof CatalogueAd, string[]> = {
  adId: ['ad id', 'id', 'ad', 'ad code', '广告ID', '广告编号', '编号'],
  name: ['ad name', 'title', '名称', '广告名称', '广告名'],
  advertiser: ['advertiser name', 'client', '广告主', '广告主名称', '广告商', '客户'],
  adType: ['type', 'format', 'category', '类型', '广告类型'],
  landingUrl: [
    'landing page',
    'landing page url',
    'final url',
    'destination url',
    '落地页',
    '落地页地址',
    '落地页链接',
  ],
};

const adSchema = labelsSchema.extend({ adId: adIdSchema });

const TOO_WIDE = {
  en: 'It has more cells than the header; put quotes around a name or an amount that holds the separator.',
  zh: '这一行的单元格比表头多。如果名称或金额中含有分隔符，请加上英文双引号。',
};

export interface AdTable extends Pick<TableTerms, 'terms' | 'notes'> {
  /** The last line for each id. */
  ads: CatalogueAd[];
  /** Those that the table has a column for. */
  fields: (keyof AdLabels)[];
  /** The headers of its other columns. */
  ignoredColumns: string[];
  /** The ids of which two lines differ. */
  repeated: string[];
}

type AnyTable = Table<keyof CatalogueAd | TermsColumn>;

/** Refuses the whole table for one bad line, so that a catalogue is never half imported. */
export async function readAdTable(file: Buffer, context: TermsContext): Promise<AdTable> {
  const table = await openTable(file, {
    columns: { ...HEADERS, ...termsHeaders(context.currency) },
    required: ['adId'],
    maxUnpackedBytes: MAX_UNPACKED_BYTES,
  });
  try {
    const { header, fields, termsColumns } = readHeader(table, context.currency);
    const hasSplitAmount = await splitAmountTest(table);
    const ads = new Map<string, CatalogueAd>();
    const repeated = new Set<string>();
    const termsLines: WrittenLine[] = [];
    // An ad's lines of terms may name different advertisers for different days.
    const compared = fields.filter((field) => field !== 'advertiser' || termsColumns.length === 0);
    for await (const rows of table.rows()) {
      for (const row of rows) {
        const { line, text, cells, problem } = row;
        if (isFence(text)) continue;
        const fault = printedOutputFault(text) ?? problem?.sentence;
        if (fault) refuse(atLine(line, fault));
        if (cells.slice(header.length).some(Boolean) || hasSplitAmount(row)) refuse(atLine(line, TOO_WIDE));
        const cellsIn = (columns: (keyof AnyTable['columns'])[]): Record<string, string> =>
          Object.fromEntries(columns.map((column) => [column, unescapeFormula(cells[table.columns[column]!] ?? '')]));
        const ad = parseLine(line, { ...cellsIn(fields), adId: withoutGuards(cellsIn(['adId']).adId!) });
        const earlier = ads.get(ad.adId);
        if (earlier && compared.some((field) => earlier[field] !== ad[field])) repeated.add(ad.adId);
        ads.set(ad.adId, ad);
        if (termsColumns.length > 0)
          termsLines.push({ line, adId: ad.adId, advertiser: ad.advertiser, cells: cellsIn(termsColumns) });
      }
      if (Math.max(ads.size, termsLines.length) > MAX_ADS)
        refuse({
          en: `The catalogue has over ${MAX_ADS} ads or lines of terms; import it in parts.`,
          zh: `广告或计费条款超过 ${MAX_ADS} 行，请分批导入。`,
        });
    }
    const read = readTermsLines(termsLines, { ...context, isWorkbook: table.isWorkbook }, refuse);
    for (const [adId, advertiser] of read.advertisers) ads.get(adId)!.advertiser = advertiser;
    const used = (['adId', ...fields, ...termsColumns] as const).map((column) => table.columns[column]);
    return {
      ads: [...ads.values()],
      fields,
      terms: read.terms,
      ignoredColumns: header.filter((name, index) => name !== '' && !used.includes(index)),
      repeated: [...new Set([...repeated, ...read.repeated])],
      notes: [
        ...read.notes,
        ...noteSimilarAdvertisers([...ads.values(), ...termsLines].map(({ advertiser }) => advertiser)),
      ],
    };
  } finally {
    await table.close();
  }
}

function readHeader(
  { header, columns }: AnyTable,
  currency: string,
): { header: string[]; fields: (keyof AdLabels)[]; termsColumns: TermsColumn[] } {
  const has = (column: keyof typeof columns): boolean => columns[column] !== undefined;
  const fields = labelsSchema.keyof().options.filter(has);
  const termsColumns = PRICE_FIELDS.some(has) ? ([...PRICE_FIELDS, 'from'] as const).filter(has) : [];
  if (!header || !has('adId') || fields.length + termsColumns.length === 0) {
    refuse({
      en: 'The catalogue needs a header that names "id" and at least one of "name", "advertiser", "type", "landing page", "price", "daily budget" and "monthly budget".',
      zh: '表头中需要有“广告ID”（id），以及“广告名称”“广告主”“广告类型”“落地页”“单价”“日预算”“月预算”中的至少一个。',
    });
  }
  for (const column of AMOUNT_COLUMNS.filter(has)) {
    const fault = checkAmountTitle(header[columns[column]!]!, currency);
    if (fault) refuse(fault);
  }
  return { header, fields, termsColumns };
}

/**
 * Finds an amount such as 1,234.50 that lacks its quotes. It pushes the later cells along, and when the last of them is
 * empty, only the count of commas shows that.
 */
async function splitAmountTest(table: AnyTable): Promise<(row: TableRow) => boolean> {
  const amounts = AMOUNT_COLUMNS.flatMap((column) => table.columns[column] ?? []);
  if (amounts.length === 0 || table.isWorkbook || table.separator !== ',') return () => false;
  const at = table.columns.adId!;
  let width: number | undefined;
  for await (const lines of table.lines()) {
    width = lines.map(({ text }) => splitCells(text, ',')).find((cells) => cells?.[at] === table.header![at])?.length;
    if (width) break;
  }
  return ({ text, cells }) =>
    amounts.some((index) => /\d$/.test(cells[index] ?? '') && /^\d/.test(cells[index + 1] ?? '')) &&
    splitCells(text, ',')!.length > (width ?? Infinity);
}

function parseLine(line: number, cells: { adId: string }): CatalogueAd {
  const idFault = checkId('ad id', cells.adId);
  if (idFault) refuse(atLine(line, idFault.sentence));
  const result = adSchema.safeParse(cells);
  if (result.success) {
    const { landingUrl = null } = result.data;
    const urlFault = landingUrl && checkLandingUrl(landingUrl);
    return urlFault ? refuse(atLine(line, urlFault)) : { ...result.data, landingUrl };
  }
  const { path, message } = result.error.issues[0]!;
  const field = `"${String(path[0])}"`;
  const zh = `${field} 不能超过 ${MAX_LABEL_LENGTH} 个字符，也不能含有乱码。`;
  return refuse(atLine(line, { en: `${field} ${message}.`, zh }));
}

function refuse(reason: Sentence): never {
  throw new Refusal('bad_catalogue', joinSentences(reason, { en: 'Nothing was imported.', zh: '未导入任何内容。' }));
}
