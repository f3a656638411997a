// Gives a workbook's sheets as CSV, a line for each row, so that everything after this reads them like any other file.
import { posix } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { AppError, messageOf } from '@/server/errors';
import { MAX_WORKBOOK_TEXT_MB } from '@/server/input/limits';
import { quote } from '@/server/input/problem';
import type { Container, OnRead, Part } from '@/server/sources/files/container';
import { unreadable } from '@/server/sources/files/unreadable';
import { type NumberFormat, numberFormatOf, numberText } from './numbers';
import { mergeFiller, type Merges, readMerges } from './merged-cells';
import { readXml, walkXml } from './xml';

const MAX_ROWS = 1_048_576;
const MAX_COLUMNS = 16_384;

interface Shared {
  texts: string[];
  formats: NumberFormat[];
  epoch: number;
}

/** Says which part of the workbook is at fault. A failure of the disk is not the workbook's. */
function damaged(name: string, part: string, error: unknown): unknown {
  if (error instanceof AppError || (error as NodeJS.ErrnoException).syscall) return error;
  const cause = messageOf(error).replace(/^\d+:\d+: (.*?)\.?$/s, 'its XML is not valid: $1');
  return unreadable(
    name,
    `is a damaged workbook: ${part} cannot be read (${cause}). Save it again, or as CSV.`,
    `是已损坏的工作簿（${part}: ${cause}）。请重新保存，或另存为 CSV。`,
  );
}

export async function openWorkbook(name: string, parts: Map<string, Part>): Promise<Container> {
  const failsAt =
    (part: string) =>
    (error: unknown): never => {
      throw damaged(name, part, error);
    };
  const paths = new Map<string, string>();
  await readXml(parts.get('xl/_rels/workbook.xml.rels')?.bytes(), {
    open(tag, { Id = '', Type = '', Target = '' }) {
      const path = posix.resolve('/xl', Target).slice(1);
      if (tag === 'Relationship') paths.set(Id, path).set(posix.basename(Type), path);
    },
  }).catch(failsAt('its list of parts'));
  const partOf = (key: string | undefined): Part | undefined => parts.get(paths.get(key ?? '') ?? '');
  if ((partOf('sharedStrings')?.size ?? 0) > MAX_WORKBOOK_TEXT_MB * 2 ** 20) {
    throw unreadable(
      name,
      `holds more than ${MAX_WORKBOOK_TEXT_MB} MB of text. Save it as CSV.`,
      `包含的文本超过 ${MAX_WORKBOOK_TEXT_MB} MB。请另存为 CSV。`,
    );
  }
  const texts = await readTexts(partOf('sharedStrings')).catch(failsAt('its list of texts'));
  const formats = await readFormats(partOf('styles')).catch(failsAt('its list of formats'));
  const shared = { texts, formats, epoch: Date.UTC(1899, 11, 30) };
  const sheets = new Map<string, Part>();
  await readXml(parts.get('xl/workbook.xml')?.bytes(), {
    open(tag, attributes) {
      if (tag === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) shared.epoch = Date.UTC(1904, 0, 1);
      if (tag !== 'sheet' || /hidden/i.test(attributes.state ?? '')) return;
      const part = partOf(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]);
      if (!part) throw damaged(name, `the sheet ${quote(attributes.name ?? '')}`, 'it is not in the file');
      sheets.set(attributes.name ?? '', part);
    },
  }).catch(failsAt('its list of sheets'));
  if (sheets.size === 0)
    throw unreadable(
      name,
      'is a workbook with no visible sheet. Unhide the one to read.',
      '没有可见的工作表。请取消隐藏要读取的那一张。',
    );
  for (const [sheet, part] of sheets) {
    if (await isEmpty(part, shared).catch(failsAt(`the sheet ${quote(sheet)}`))) sheets.delete(sheet);
  }
  const merges = new Map<Part, Merges>();
  return {
    format: 'xlsx',
    sheets: [...sheets.keys()],
    async *bytes(sheet, onRead) {
      const part = sheet === undefined ? undefined : sheets.get(sheet);
      if (!part) return;
      try {
        if (!merges.has(part)) merges.set(part, await readMerges(part, columnOf));
        yield* csvOf(part, shared, merges.get(part)!, onRead);
      } catch (error) {
        throw damaged(name, `the sheet ${quote(sheet!)}`, error);
      }
    },
  };
}

async function isEmpty(sheet: Part, shared: Shared): Promise<boolean> {
  for await (const chunk of csvOf(sheet, shared, new Map())) if (chunk.length > 0) return false;
  return true;
}

/** Joins the runs of a formatted text, and leaves out the pronunciation guides that East Asian Excel adds. */
class TextRuns {
  private text = '';
  private inGuide = false;

  open(tag: string): void {
    if (tag === 'rPh') this.inGuide = true;
  }

  close(tag: string, text: string): void {
    if (tag === 'rPh') this.inGuide = false;
    if (tag === 't' && !this.inGuide) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

async function readTexts(part: Part | undefined): Promise<string[]> {
  const texts: string[] = [];
  const runs = new TextRuns();
  await readXml(part?.bytes(), {
    open: (tag) => runs.open(tag),
    close: (tag, text) => (tag === 'si' ? texts.push(runs.take()) : runs.close(tag, text)),
  });
  return texts;
}

async function readFormats(part: Part | undefined): Promise<NumberFormat[]> {
  const codes = new Map<string, string | undefined>();
  const formats: NumberFormat[] = [];
  let inCellFormats = false;
  await readXml(part?.bytes(), {
    open(tag, { numFmtId = '0', formatCode }) {
      if (tag === 'numFmt') codes.set(numFmtId, formatCode);
      if (tag === 'cellXfs') inCellFormats = true;
      if (tag === 'xf' && inCellFormats) formats.push(numberFormatOf(Number(numFmtId), codes.get(numFmtId)));
    },
    close: (tag) => (inCellFormats &&= tag !== 'cellXfs'),
  });
  return formats;
}

/** `C7` is 2. */
function columnOf(reference: string): number {
  const column = [...reference.replace(/\d+$/, '')].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
  if (column < 1 || column > MAX_COLUMNS) throw new Error('a cell lies outside its sheet');
  return column - 1;
}

async function* csvOf(
  sheet: Part,
  { texts, formats, epoch }: Shared,
  merges: Merges,
  onRead?: OnRead,
): AsyncGenerator<Buffer> {
  const runs = new TextRuns();
  const fillMerged = mergeFiller(merges);
  let [csv, value, row, lastRow, width] = ['', '', 0, 0, 0];
  let cells: string[] = [];
  let cell: Record<string, string> = {};
  let column = -1;
  const textOf = ({ t: type = 'n', s: style = '0' }: typeof cell): string => {
    if (type === 'n') return numberText(value, formats[Number(style)], epoch);
    if (type !== 's' || value === '') return runs.take() || value;
    const text = texts[parseInt(value)];
    if (text === undefined) throw new Error(`a cell in row ${row} refers to a text that is not in the file`);
    return text;
  };
  const walk = walkXml(sheet.bytes(onRead), {
    open(tag, attributes) {
      if (tag === 'c') [cell, value, column] = [attributes, '', attributes.r ? columnOf(attributes.r) : column + 1];
      else if (tag === 'row') [cells, column, row] = [[], -1, Math.max(Number(attributes.r) || 0, row + 1)];
      else runs.open(tag);
    },
    close(tag, text) {
      if (tag === 'v') value = text;
      else if (tag === 'c') {
        // An error such as #N/A is no value, and must not become an id.
        const shown = cell.t === 'e' ? '' : textOf(cell);
        if (shown !== '') cells[column] = shown.replace(/[\r\n]+/g, ' ');
      } else if (tag === 'row' && cells.length > 0) {
        if (row > MAX_ROWS) throw new Error('a row lies outside its sheet');
        fillMerged(row, cells);
        width = Math.max(width, cells.length);
        const padded = Array.from({ length: width }, (_, index) => cells[index] ?? '');
        csv += '\n'.repeat(row - lastRow - 1) + (/[",]/.test(padded.join('')) ? stringify([padded]) : `${padded}\n`);
        lastRow = row;
      } else runs.close(tag, text);
    },
  });
  try {
    while (!(await walk.next()).done) {
      yield Buffer.from(csv);
      csv = '';
    }
  } finally {
    await walk.return(undefined);
  }
}
