import { notesFields, type Sentence } from '@/lib/i18n/define-messages';
import { formatAmount, MILLIONTHS } from '@/lib/money';
import type { FilePreview } from '@/lib/schemas/uploads';
import type { LineReader, OnRow } from '@/server/input/clicks/line-reader';
import { LAYOUTS } from '@/server/input/clicks/plain-layouts';
import { type Field, readsConversions } from '@/server/input/options';
import type { Runtime } from '@/server/runtime';
import { type CheckedFile, checkFile, hasNoStore, type ImportOptions, readRows } from './checked-file';
import { planImports, type PlannedFile } from './import-plan';
import type { FileSource } from './input-file';
import { noteOnReplaced, notesOn } from './notes';

const SEPARATOR_NAMES: Record<string, string> = {
  ' ': 'space',
  '\t': 'tab',
  ',': 'comma',
  ';': 'semicolon',
  '|': 'pipe',
  '\x01': '\\x01',
};

export async function previewFile(
  runtime: Runtime,
  source: FileSource,
  options: ImportOptions = {},
): Promise<FilePreview> {
  return (await previewFiles(runtime, [source], options))[0]!;
}

/** How files would be imported. It stores nothing, and throws what the import would throw. */
export async function previewFiles(
  runtime: Runtime,
  sources: FileSource[],
  options: ImportOptions,
): Promise<FilePreview[]> {
  const files: CheckedFile[] = [];
  try {
    for (const source of sources) files.push(await checkFile(runtime, source, options));
    const plan = await planImports(hasNoStore(runtime) ? undefined : runtime.store, files, options);
    if (plan.replaced.length > 0) await (await import('./replace')).checkReplacing(runtime, plan);
    const previews: FilePreview[] = [];
    for (const [index, planned] of plan.files.entries())
      previews.push(
        await previewOf(runtime, planned, options.replace && index === 0 ? [noteOnReplaced(plan, false)] : []),
      );
    return previews;
  } finally {
    await Promise.all(files.map(({ file }) => file.close()));
  }
}

async function previewOf(runtime: Runtime, planned: PlannedFile, firstNotes: Sentence[]): Promise<FilePreview> {
  const { file, firstPass, reading } = planned.checked;
  const alreadyImported = await countImported(planned);
  const { encoding, readable, unreadable, impressions, skipped, clicks, rejections, reader } = firstPass;
  const { layout, separator, columns } = layoutOf(reader);
  return {
    name: file.name,
    format: file.format,
    sheet: file.sheet ?? null,
    encoding,
    layout,
    separator: (file.format !== 'xlsx' && (SEPARATOR_NAMES[separator] ?? separator)) || null,
    columns,
    dateOrder: reading.dateOrder ?? reader.builder.times.seenOrder ?? null,
    timeZone: runtime.settings.TIME_ZONE,
    sourceTimeZone: reading.timeZone,
    envelopes: [...reader.records.envelopes],
    readable,
    unreadable,
    impressions,
    skipped,
    alreadyImported,
    clicks: clicks.map(({ cost, ...click }) => ({
      ...click,
      ...(cost !== undefined && { cost: formatAmount(BigInt(cost), MILLIONTHS, runtime.settings.CURRENCY) }),
    })),
    ...(readsConversions(reading) && { conversions: conversionsOf(planned.checked, runtime.settings.CURRENCY) }),
    rejections,
    ...notesFields([...firstNotes, ...notesOn(planned, alreadyImported)]),
  };
}

function conversionsOf({ file, firstPass }: CheckedFile, currency: string): FilePreview['conversions'] {
  const { listed, table, records } = firstPass.reader;
  const named = listed?.separator ? listed.columns : table && !table.readsRecords ? table.columns : records.columns;
  const columns = named && 'conversions' in named ? named.conversions : named;
  return {
    isWholeFile: file.holds === 'conversions',
    readable: firstPass.conversions,
    columns: listed?.separator
      ? []
      : (columns?.found.map((field) => ({ field, column: columns.nameOf(field)! })) ?? []),
    first: firstPass.firstConversions.map(({ value, ...conversion }) => ({
      ...conversion,
      value: value === null ? null : formatAmount(value, MILLIONTHS, currency),
    })),
  };
}

async function countImported({ checked, claim: { known } }: PlannedFile): Promise<number> {
  let [imported, reached] = [0, 0];
  const onRow: OnRow = (_, row, last) => {
    reached = row.number;
    if (known.has(row.number) && !known.grownFrom(last, row.text)) imported++;
  };
  if (known.last > 0) await readRows(checked, onRow, () => reached > known.last);
  return imported;
}

function layoutOf({
  listed,
  table,
  records,
  plain,
  builder,
}: LineReader): Pick<FilePreview, 'layout' | 'columns'> & { separator: string } {
  const numbered = (fields: (string | null)[]): FilePreview['columns'] =>
    fields.flatMap((field, index) => (field ? [{ field: field as Field, column: `${index + 1}` }] : []));
  if (listed?.separator)
    return { layout: 'columns', separator: listed.separator, columns: numbered(builder.options.columns!) };
  const named = table && !table.readsRecords ? table.columns : plain.separator ? undefined : records.columns;
  if (named) {
    const columns = named.found.map((field) => ({ field, column: named.nameOf(field)! }));
    return {
      layout: table ? 'header' : records.envelopes.has('access log') ? 'requests' : 'json',
      separator: table?.separator ?? '',
      columns,
    };
  }
  if (!plain.separator) return { layout: records.envelopes.size > 0 ? 'json' : 'empty', separator: '', columns: [] };
  const layouts = Object.keys(LAYOUTS) as (keyof typeof LAYOUTS)[];
  const commonest = layouts.reduce((most, next) => (plain.seen[next] > plain.seen[most] ? next : most));
  return { layout: 'plain', separator: plain.separator, columns: numbered(LAYOUTS[commonest].split(',')) };
}
