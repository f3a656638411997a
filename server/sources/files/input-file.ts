import { type FileHandle, open } from 'node:fs/promises';
import { basename } from 'node:path';
import { addAbortSignal, pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { RecordKind } from '@/lib/fields';
import type { FilePreview } from '@/lib/schemas/uploads';
import { DEFAULT_MAX_UNPACKED_MB, isCompressionBomb } from '@/server/input/limits';
import type { Container, OnRead } from './container';
import { CHUNK_BYTES, chunksOf, inFullChunks, readAt, spool } from './handles';
import { explainReadError, compressionBomb, refuseForeignFormat, tooLarge, UNNAMED, unreadable } from './unreadable';

const DEFAULT_MAX_UNPACKED_BYTES = DEFAULT_MAX_UNPACKED_MB * 2 ** 20;
/** A gzipped workbook has two. */
const MAX_LAYERS = 3;

/** A path, `-` for standard input, or the bytes themselves. */
export type FileSource = string | Uint8Array | AsyncIterable<Uint8Array>;

export interface OpenOptions {
  /** What messages and rejections call the file. */
  name?: string;
  /** What it is imported as. */
  holds?: RecordKind;
  maxUnpackedBytes?: number;
  signal?: AbortSignal;
}

/** A file's unpacked bytes, as often as they are asked for. It stays the same file if its name is given to another. */
export class InputFile {
  /** Which of `sheets` is read. */
  sheet: string | undefined;

  private constructor(
    readonly name: string,
    readonly handle: FileHandle,
    readonly size: number,
    private readonly options: OpenOptions,
    private readonly packing?: 'gzip' | Container,
  ) {
    this.sheet = this.sheets[0];
  }

  static async open(source: FileSource, options: OpenOptions = {}): Promise<InputFile> {
    const isPath = typeof source === 'string' && source !== '-';
    const name = options.name ?? (isPath ? basename(source) : source === '-' ? 'stdin' : UNNAMED);
    try {
      return await InputFile.from(name, await handleOf(source, options.signal), options);
    } catch (error) {
      throw explainReadError(options.name ?? (isPath ? source : name), error);
    }
  }

  private static async from(name: string, handle: FileHandle, options: OpenOptions, layer = 1): Promise<InputFile> {
    let kept = false;
    try {
      const { size } = await handle.stat();
      const head = await readAt(handle, 0, 4);
      const limit = options.maxUnpackedBytes ?? DEFAULT_MAX_UNPACKED_BYTES;
      const zip = isZip(head) ? await (await import('./zip')).openZip(name, handle, size, limit) : undefined;
      const file = new InputFile(name, handle, size, options, isGzip(head) ? 'gzip' : zip);
      const unpacked = await file.head();
      if (isZip(unpacked) || isGzip(unpacked)) {
        if (layer === MAX_LAYERS)
          throw unreadable(name, 'is packed too many times over. Unpack it first.', '压缩的层数过多。请先解压。');
        return await InputFile.from(name, await spool(file.bytes()), options, layer + 1);
      }
      refuseForeignFormat(name, unpacked);
      kept = true;
      return file;
    } finally {
      if (!kept) await handle.close();
    }
  }

  get holds(): RecordKind {
    return this.options.holds ?? 'clicks';
  }

  get format(): FilePreview['format'] {
    return typeof this.packing === 'object' ? this.packing.format : (this.packing ?? 'text');
  }

  /** A workbook's visible sheets that are not empty. */
  get sheets(): string[] {
    return typeof this.packing === 'object' ? this.packing.sheets : [];
  }

  chooseSheet(name: string | undefined): void {
    if (name === undefined) return;
    this.sheet = this.sheets.find((sheet) => sheet.toLowerCase() === name.toLowerCase());
    if (this.sheet !== undefined) return;
    const all = this.sheets.join(', ');
    const [en, zh] = all
      ? [`Its sheets are ${all}.`, `它的工作表有：${all}。`]
      : ['It is not a workbook.', '它不是工作簿。'];
    throw unreadable(this.name, `has no sheet "${name}". ${en}`, `没有名为 "${name}" 的工作表。${zh}`);
  }

  async *bytes(onRead?: OnRead): AsyncGenerator<Buffer> {
    const limit = this.packing ? (this.options.maxUnpackedBytes ?? DEFAULT_MAX_UNPACKED_BYTES) : Infinity;
    let length = 0;
    let read = 0;
    const noteRead: OnRead = (bytes) => {
      read = bytes;
      onRead?.(bytes);
    };
    try {
      for await (const chunk of inFullChunks(this.unpack(noteRead))) {
        this.options.signal?.throwIfAborted();
        if ((length += chunk.length) > limit) throw tooLarge(this.name, limit);
        if (isCompressionBomb(read, length)) throw compressionBomb(this.name);
        yield chunk;
      }
    } catch (error) {
      throw this.options.signal?.aborted ? error : explainReadError(this.name, error);
    }
  }

  /** The first chunk, which is the whole of a small file. */
  async head(): Promise<Buffer> {
    for await (const chunk of this.bytes()) return chunk;
    return Buffer.alloc(0);
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  private unpack(onRead?: OnRead): AsyncIterable<Buffer> {
    if (typeof this.packing === 'object') return this.packing.bytes(this.sheet, onRead);
    const raw = reporting(chunksOf(this.handle), onRead);
    // A failure reaches the reader through the last stream, so the callback has nothing to do.
    return this.packing ? pipeline(raw, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : raw;
  }
}

async function* reporting(chunks: AsyncIterable<Buffer>, onRead?: OnRead): AsyncGenerator<Buffer> {
  let length = 0;
  for await (const chunk of chunks) {
    onRead?.((length += chunk.length));
    yield chunk;
  }
}

function isGzip(head: Buffer): boolean {
  return head.toString('hex', 0, 3) === '1f8b08';
}

function isZip(head: Buffer): boolean {
  return head.toString('hex', 0, 4) === '504b0304';
}

async function handleOf(source: FileSource, signal?: AbortSignal): Promise<FileHandle> {
  const stoppable = (stream: Readable): Readable => (signal ? addAbortSignal(signal, stream) : stream);
  if (source === '-') return spool(stoppable(process.stdin));
  if (typeof source !== 'string') return spool(source instanceof Uint8Array ? [source] : source);
  const handle = await open(source);
  // A pipe, as in <(zcat clicks.gz), can be read only once.
  return (await handle.stat()).isFile() ? handle : spool(stoppable(handle.createReadStream()));
}
