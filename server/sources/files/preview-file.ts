import { existsSync, readdirSync } from 'node:fs';
import type { FilePreview } from '@/lib/schemas/uploads';
import type { LineReader } from '@/server/input/clicks/line-reader';
import { LAYOUTS } from '@/server/input/clicks/plain-layouts';
import type { Field } from '@/server/input/options';
import type { Runtime } from '@/server/runtime';
import { type CheckedFile, checkFile, claimChecked, type ImportOptions } from './checked-file';
import { FileImporter, ImportTotals } from './file-importer';
import type { FileSource } from './input-file';
import type { Claim } from './imported-files';
import { notesFields, notesOn } from './notes';

const UNKNOWN_FILE: Claim = {
  source: '',
  from: null,
  earlier: undefined,
  similar: undefined,
  mayBeStartOfKnown: false,
};
const SEPARATOR_NAMES: Record<string, string> = {
  ' ': 'space',
  '\t': 'tab',
  ',': 'comma',
  ';': 'semicolon',
  '|': 'pipe',
  '\x01': '\\x01',
};

/** How a file would be imported. It stores nothing, and throws what the import would throw. */
export async function previewFile(
  runtime: Runtime,
  source: FileSource,
  options: ImportOptions = {},
): Promise<FilePreview> {
  const checked = await checkFile(runtime, source, options);
  const { file, firstPass, reading } = checked;
  try {
    const claim = hasNoStore(runtime) ? UNKNOWN_FILE : await claimChecked(runtime, checked, reading.again);
    const alreadyImported = await countImported(runtime, checked, claim);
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
      clicks,
      rejections,
      ...notesFields(notesOn(checked, claim, alreadyImported)),
    };
  } finally {
    await file.close();
  }
}

/** Looking into a store makes it, and fixes a time zone that the preview may be about to show as wrong. */
function hasNoStore({ settings }: Runtime): boolean {
  return !settings.DATABASE_URL && !(existsSync(settings.DATA_DIR) && readdirSync(settings.DATA_DIR).length > 0);
}

async function countImported(runtime: Runtime, { file, reading }: CheckedFile, claim: Claim): Promise<number> {
  if (!claim.earlier) return 0;
  const importer = new FileImporter(runtime.pipeline, claim, reading, new ImportTotals());
  for await (const chunk of file.bytes()) {
    importer.push(chunk);
    if (importer.pending > 0) return importer.alreadyImported;
  }
  importer.end();
  return importer.alreadyImported;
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
  const named = table && !table.holdsRequests ? table.columns : plain.separator ? undefined : records.columns;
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
