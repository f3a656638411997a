import type { FileHandle } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { isCompressionBomb } from '@/server/input/limits';
import { chunksOf } from './handles';
import type { Container, OnRead, Part } from './container';
import { compressionBomb, tooLarge, unreadable } from './unreadable';
import { openWorkbook } from './xlsx/workbook';

const MAX_ENTRIES = 10_000;

/** Lets yauzl read from the handle without closing it. */
class HandleReader extends yauzl.RandomAccessReader {
  constructor(private readonly handle: FileHandle) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(chunksOf(this.handle, start, end), { objectMode: false });
  }
}

export async function openZip(name: string, handle: FileHandle, size: number, limit: number): Promise<Container> {
  const zip = await new Promise<ZipFile>((resolve, reject) => {
    const options = { lazyEntries: true, autoClose: false };
    yauzl.fromRandomAccessReader(new HandleReader(handle), size, options, (error, opened) =>
      error ? reject(error) : resolve(opened),
    );
  });
  if (zip.entryCount > MAX_ENTRIES)
    throw unreadable(
      name,
      `holds more than ${MAX_ENTRIES} files. Unpack it first.`,
      `包含的文件超过 ${MAX_ENTRIES} 个。请先解压。`,
    );
  const parts = new Map<string, Part>();
  for (const entry of await entriesOf(zip)) {
    if (/\/$|^__MACOSX\//.test(entry.fileName)) continue;
    if (entry.isEncrypted())
      throw unreadable(name, 'is protected by a password. Unpack it first.', '有密码保护。请先解压。');
    if (entry.uncompressedSize > limit) throw tooLarge(name, limit);
    if (isCompressionBomb(entry.compressedSize, entry.uncompressedSize)) throw compressionBomb(name);
    parts.set(entry.fileName, { size: entry.uncompressedSize, bytes: (onRead) => read(zip, entry, size, onRead) });
  }
  if (parts.has('xl/workbook.xml')) return openWorkbook(name, parts);
  if (parts.has('xl/workbook.bin'))
    throw unreadable(
      name,
      'is a binary Excel workbook (.xlsb). Save it as .xlsx or CSV.',
      '是二进制 Excel 工作簿（.xlsb）。请另存为 .xlsx 或 CSV。',
    );
  if (parts.has('content.xml') && parts.has('mimetype')) {
    throw unreadable(
      name,
      'is an OpenDocument file. Save it as .xlsx or CSV.',
      '是 OpenDocument 文件。请另存为 .xlsx 或 CSV。',
    );
  }
  const [only, another] = parts.values();
  if (!only || another)
    throw unreadable(
      name,
      'is a zip file that holds neither an Excel workbook nor a single file.',
      '是 zip 压缩包，但其中既不是 Excel 工作簿，也不是单个文件。',
    );
  return { format: 'zip', sheets: [], bytes: (_, onRead) => only.bytes(onRead) };
}

function entriesOf(zip: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on('entry', (entry: Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.on('end', () => resolve(entries));
    zip.on('error', reject);
    zip.readEntry();
  });
}

async function* read(zip: ZipFile, entry: Entry, fileSize: number, onRead?: OnRead): AsyncGenerator<Buffer> {
  const stream = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
  let length = 0;
  let checksum = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    length += chunk.length;
    checksum = crc32(chunk, checksum);
    onRead?.(Math.round((length / entry.uncompressedSize) * fileSize));
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error(`the checksum of ${entry.fileName} is wrong`);
}
