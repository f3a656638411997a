// What `import` prints for a person.
import { Calendar } from '@/lib/calendar';
import { conversionsIn, type Rejection, type Summary } from '@/lib/click';
import { CORE_NAMES, PREVIEW_FIELDS, type RecordKind } from '@/lib/fields';
import type { FilePreview } from '@/lib/schemas/uploads';
import { quote } from '@/server/input/problem';

const SHOWN_REJECTIONS = 5;
const LAYOUT_NAMES = {
  plain: 'plain lines with no header',
  header: 'a table with a header',
  columns: 'the columns given',
  json: 'JSON',
  requests: 'requests to a web server',
  empty: 'no lines',
};

const count = new Intl.NumberFormat('en').format;

/** Empty for input that holds only clicks. */
function describeOthers({ impressions, skipped }: Pick<Summary, 'impressions' | 'skipped'>): string {
  return impressions + skipped > 0 ? `; ${count(impressions)} impressions, ${count(skipped)} skipped` : '';
}

function describeConversions(summary: Summary): string {
  const { received, accepted, duplicates, rejected } = conversionsIn(summary);
  return `${count(received)} received, ${count(accepted)} accepted, ${count(duplicates)} duplicates, ${count(rejected)} rejected`;
}

export function describeSummary(name: string, summary: Summary, holds?: RecordKind): string {
  if (holds === 'conversions')
    return `${name}: ${describeConversions(summary)}${summary.skipped > 0 ? `; ${count(summary.skipped)} skipped` : ''}`;
  const { received, counted, filtered, rejected } = summary;
  const conversions = summary.conversions ? `; conversions: ${describeConversions(summary)}` : '';
  return `${name}: ${count(received)} received, ${count(counted)} counted, ${count(filtered)} filtered, ${count(rejected)} rejected${describeOthers(summary)}${conversions}`;
}

/** The first few of `total`. */
export function describeRejections(rejections: Rejection[], total: number): string[] {
  const shown = rejections.slice(0, SHOWN_REJECTIONS);
  const lines = shown.map(({ source, position, text, detail }) => {
    return `Rejected ${source.replace(/^file:/, '')} ${position}, ${quote(text, 80)}: ${detail}`;
  });
  return total > shown.length ? [...lines, `${count(total - shown.length)} more lines are rejected.`] : lines;
}

function describeColumns({ columns }: Pick<FilePreview, 'columns'>): string {
  return columns.map(({ field, column }) => `${field}=${quote(column).slice(1, -1)}`).join(', ');
}

export function describeReading(preview: FilePreview): string[] {
  const { format, sheet, unreadable, alreadyImported, conversions } = preview;
  const readable = preview.readable + (conversions?.readable ?? 0);
  const among = conversions && !conversions.isWholeFile ? conversions : undefined;
  const facts = {
    File: preview.name,
    Format: sheet === null ? `${format}, ${preview.encoding}` : `${format}, sheet ${quote(sheet)}`,
    Layout: LAYOUT_NAMES[preview.layout],
    Envelopes: preview.envelopes.join(', '),
    Separator: preview.separator,
    Columns: describeColumns(preview),
    Conversions:
      among && [`${count(among.readable)} of the readable lines`, describeColumns(among)].filter(Boolean).join(': '),
    'Date order': preview.dateOrder,
    'Time zone': preview.sourceTimeZone,
    Lines: `${count(readable)} readable, ${count(unreadable)} unreadable, ${count(alreadyImported)} already imported${describeOthers(preview)}`,
  };
  return Object.entries(facts).flatMap(([label, value]) => (value ? [`${label.padEnd(12)}${value}`] : []));
}

interface FirstRows {
  columns: { key: string }[];
  rows: Record<string, string>[];
}

/** An optional field has a column only if one of the clicks has it. */
export function firstRows({ clicks, timeZone }: FilePreview): FirstRows {
  const fields = PREVIEW_FIELDS.map(({ name }) => name)
    .filter((name) => name !== 'time')
    .filter((name) => (CORE_NAMES as string[]).includes(name) || clicks.some((click) => click[name]));
  return tableOf(clicks, fields, timeZone);
}

export function firstConversions({ conversions, timeZone }: FilePreview): FirstRows {
  const { first } = conversions!;
  const fields = (['orderId', 'clickId', 'user', 'ad', 'advertiser', 'value'] as const).filter((name) =>
    first.some((conversion) => conversion[name] !== null),
  );
  return tableOf(first, fields, timeZone);
}

function tableOf<Name extends string>(
  records: ({ time: number } & Partial<Record<Name, string | null>>)[],
  fields: Name[],
  timeZone: string,
): FirstRows {
  const calendar = new Calendar(timeZone);
  const rows = records.map((record) => ({
    time: new Date(calendar.wallTime(record.time)).toISOString().slice(0, 19).replace('T', ' '),
    ...Object.fromEntries(fields.map((field) => [field, record[field] ?? ''])),
  }));
  return { columns: ['time', ...fields].map((key) => ({ key })), rows };
}
