import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeFolder } from '@/server/paths';

/** Small enough that a server stays responsive while one is parsed. */
export const CHUNK_BYTES = 128 * 1024;

export async function readAt(handle: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/** Reads by position, so that several passes can share one handle. */
export async function* chunksOf(handle: FileHandle, start: number = 0, end: number = Infinity): AsyncGenerator<Buffer> {
  for (let position = start; position < end;) {
    const chunk = await readAt(handle, position, Math.min(CHUNK_BYTES, end - position));
    if (chunk.length === 0) return;
    position += chunk.length;
    yield chunk;
  }
}

/** Copies what can be read only once into a file with no name, which a killed process cannot leave behind. */
export async function spool(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<FileHandle> {
  makeFolder(tmpdir());
  const path = join(tmpdir(), `adpulse-${randomUUID()}`);
  const handle = await open(path, 'wx+', 0o600);
  try {
    await unlink(path);
    for await (const chunk of chunks) await handle.appendFile(chunk);
    return handle;
  } catch (error) {
    await handle.close();
    throw error;
  }
}

/** Gathers small pieces, so that the first chunk holds a file's titles and header together. */
export async function* inFullChunks(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let gathered: Buffer[] = [];
  let length = 0;
  for await (const piece of pieces) {
    gathered.push(piece);
    length += piece.length;
    if (length < CHUNK_BYTES) continue;
    yield gathered.length === 1 ? piece : Buffer.concat(gathered);
    gathered = [];
    length = 0;
  }
  if (length > 0) yield Buffer.concat(gathered);
}
