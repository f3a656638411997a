// What `import` prints for a person.
import { Calendar } from '@/lib/calendar';
import type { Rejection, Summary } from '@/lib/click';
import { CORE_NAMES, PREVIEW_FIELDS } from '@/lib/fields';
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

export function describeSummary(name: string, summary: Summary): string {
  const { received, counted, filtered, rejected } = summary;
  return `${name}: ${count(received)} received, ${count(counted)} counted, ${count(filtered)} filtered, ${count(rejected)} rejected${describeOthers(summary)}`;
}

/** The first few of `total`. */
export function describeRejections(rejections: Rejection[], total: number): string[] {
  const shown = rejections.slice(0, SHOWN_REJECTIONS);
  const lines = shown.map(({ source, position, text, detail }) => {
    return `Rejected ${source.replace(/^file:/, '')} ${position}, ${quote(text, 80)}: ${detail}`;
  });
  return total > shown.length ? [...lines, `${count(total - shown.length)} more lines are rejected.`] : lines;
}

export function describeReading(preview: FilePreview): string[] {
  const { format, sheet, readable, unreadable, alreadyImported } = preview;
  const facts = {
    File: preview.name,
    Format: sheet === null ? `${format}, ${preview.encoding}` : `${format}, sheet ${quote(sheet)}`,
    Layout: LAYOUT_NAMES[preview.layout],
    Envelopes: preview.envelopes.join(', '),
    Separator: preview.separator,
    Columns: preview.columns.map(({ field, column }) => `${field}=${quote(column).slice(1, -1)}`).join(', '),
    'Date order': preview.dateOrder,
    'Time zone': preview.sourceTimeZone,
    Lines: `${count(readable)} readable, ${count(unreadable)} unreadable, ${count(alreadyImported)} already imported${describeOthers(preview)}`,
  };
  return Object.entries(facts).flatMap(([label, value]) => (value ? [`${label.padEnd(12)}${value}`] : []));
}

/** An optional field has a column only if one of the clicks has it. */
export function firstRows({ clicks, timeZone }: FilePreview): {
  columns: { key: string }[];
  rows: Record<string, string>[];
} {
  const calendar = new Calendar(timeZone);
  const fields = PREVIEW_FIELDS.map(({ name }) => name)
    .filter((name) => name !== 'time')
    .filter((name) => (CORE_NAMES as string[]).includes(name) || clicks.some((click) => click[name]));
  const rows = clicks.map((click) => ({
    time: new Date(calendar.wallTime(click.time)).toISOString().slice(0, 19).replace('T', ' '),
    ...Object.fromEntries(fields.map((field) => [field, click[field] ?? ''])),
  }));
  return { columns: ['time', ...fields].map((key) => ({ key })), rows };
}
