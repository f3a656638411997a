import { joinSentences, type Sentence } from '@/lib/i18n/define-messages';
import type { CatalogueAd } from '@/lib/schemas/catalogue';
import { type AdLabels, MAX_LABEL_LENGTH } from '@/lib/views/catalogue';
import { Refusal } from '@/server/errors';
import { unescapeFormula } from '@/server/export/csv';
import { withoutGuards } from '@/server/input/clicks/ids';
import { checkId } from '@/server/input/clicks/values';
import { atLine, isFence, printedOutputFault } from '@/server/sources/files/list-ids';
import { openTable } from '@/server/sources/files/table';
import { adIdSchema, checkLandingUrl, labelsSchema } from './ad-schema';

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

export interface AdTable {
  /** The last line for each id. */
  ads: CatalogueAd[];
  /** Those that the table has a column for. */
  fields: (keyof AdLabels)[];
  /** The headers of its other columns. */
  ignoredColumns: string[];
  /** The ids of which two lines differ. */
  repeated: string[];
}

/** Refuses the whole table for one bad line, so that a catalogue is never half imported. */
export async function readAdTable(file: Buffer): Promise<AdTable> {
  const table = await openTable(file, {
    columns: HEADERS,
    required: ['adId'],
    maxUnpackedBytes: MAX_UNPACKED_BYTES,
  });
  try {
    const fields = labelsSchema.keyof().options.filter((field) => table.columns[field] !== undefined);
    if (!table.header || table.columns.adId === undefined || fields.length === 0) {
      refuse({
        en: 'The catalogue needs a header that names "id" and at least one of "name", "advertiser", "type" and "landing page".',
        zh: '表头中需要有“广告ID”（id），以及“广告名称”（name）、“广告主”（advertiser）、“广告类型”（type）、“落地页”（landing page）中的至少一个。',
      });
    }
    const ads = new Map<string, CatalogueAd>();
    const repeated = new Set<string>();
    for await (const rows of table.rows()) {
      for (const { line, text, cells, problem } of rows) {
        if (isFence(text)) continue;
        const fault = printedOutputFault(text) ?? problem?.sentence;
        if (fault) refuse(atLine(line, fault));
        if (cells.slice(table.header.length).some(Boolean)) {
          refuse(
            atLine(line, {
              en: 'It has more cells than the header; put quotes around a name that holds the separator.',
              zh: '这一行的单元格比表头多。如果名称中含有分隔符，请加上英文双引号。',
            }),
          );
        }
        const entries = (['adId', ...fields] as const).map((field) => [
          field,
          unescapeFormula(cells[table.columns[field]!] ?? ''),
        ]);
        const ad = parseLine(line, { ...Object.fromEntries(entries), adId: withoutGuards(entries[0]![1]!) });
        const earlier = ads.get(ad.adId);
        if (earlier && fields.some((field) => earlier[field] !== ad[field])) repeated.add(ad.adId);
        ads.set(ad.adId, ad);
      }
      if (ads.size > MAX_ADS)
        refuse({
          en: `The catalogue has over ${MAX_ADS} ads; import it in parts.`,
          zh: `广告超过 ${MAX_ADS} 个，请分批导入。`,
        });
    }
    const used = Object.values(table.columns);
    const ignoredColumns = table.header.filter((name, index) => name !== '' && !used.includes(index));
    return { ads: [...ads.values()], fields, ignoredColumns, repeated: [...repeated] };
  } finally {
    await table.close();
  }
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
