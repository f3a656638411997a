import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import type * as Zstd from 'fzstd';
import type * as Lz4 from 'lz4-napi';
import type * as Snappy from 'snappy';
import type { RejectionReason } from '@/lib/rejection-reasons';

/** A broker takes batches of 1 MB by default, and click logs pack about ten to one. */
export const MAX_UNPACKED_BYTES = 128 << 20;

/** Java wraps snappy in this header, two version numbers, and a length before each block. */
const XERIAL = Buffer.from('\x82SNAPPY\0', 'latin1');

const ZSTD_MAGIC = 0xfd2fb528;
const WINDOW_AT = 5;
const CHECKSUM_FLAG = 4;
const REPEATED_BYTE_BLOCK = 1;
const COMPRESSED_BLOCK = 2;
const MAX_BLOCK_BYTES = 128 << 10;

// Each library is loaded when a batch first needs it, so a platform that lacks one still reads the other codecs.
const require = createRequire(import.meta.url);

/** The batch's own fault, so reading it again would not help. */
export class UnreadableBatch extends Error {
  constructor(
    readonly reason: RejectionReason,
    message: string,
  ) {
    super(message);
  }
}

/** Collects unpacked pieces up to the limit. */
class Pieces {
  private readonly pieces: Uint8Array[] = [];
  private length = 0;

  add(piece: Uint8Array): void {
    this.length += piece.length;
    if (this.length > MAX_UNPACKED_BYTES) throw tooLarge();
    this.pieces.push(piece);
  }

  join(): Buffer {
    return Buffer.concat(this.pieces, this.length);
  }
}

function tooLarge(): UnreadableBatch {
  return new UnreadableBatch(
    'line_too_long',
    `These messages unpack to more than ${MAX_UNPACKED_BYTES >> 20} MB together; lower the producer's batch size.`,
  );
}

type Unpack = (packed: Buffer) => Buffer;

const gzip = (): Unpack => (packed) => gunzipSync(packed, { maxOutputLength: MAX_UNPACKED_BYTES, chunkSize: 1 << 16 });

function snappy(): Unpack {
  const { uncompressSync } = require('snappy') as typeof Snappy;
  const block = (bytes: Buffer): Buffer => uncompressSync(bytes, { asBuffer: true }) as Buffer;
  return (packed) => {
    if (!packed.subarray(0, XERIAL.length).equals(XERIAL)) return block(packed);
    const pieces = new Pieces();
    for (let at = 16, end; at < packed.length; at = end) {
      end = at + 4 + packed.readUInt32BE(at);
      pieces.add(block(packed.subarray(at + 4, end)));
    }
    return pieces.join();
  };
}

const lz4 = (): Unpack => (require('lz4-napi') as typeof Lz4).decompressFrameSync;

function zstd(): Unpack {
  const { Decompress } = require('fzstd') as typeof Zstd;
  return (packed) => {
    const pieces = new Pieces();
    new Decompress((piece) => pieces.add(piece)).push(withFittingWindow(packed), true);
    return pieces.join();
  };
}

/**
 * Producers ask for a window of 2 MB however small the batch, and fzstd allocates it and shifts it after each block. A
 * window need be no larger than the frame's content, so this lowers it to the most that the blocks can hold. RFC 8878
 * gives the layout.
 */
export function withFittingWindow(frame: Buffer): Buffer {
  const isZstd = frame.length > WINDOW_AT && frame.readUInt32LE(0) === ZSTD_MAGIC;
  // With any of these flags the header has more fields. Producers that stream set none of them.
  if (!isZstd || (frame[WINDOW_AT - 1]! & ~CHECKSUM_FLAG) !== 0) return frame;
  let mostBytes = 0;
  for (let at = WINDOW_AT + 1, isLast = false; !isLast;) {
    const header = frame.readUIntLE(at, 3);
    const [type, size] = [(header >> 1) & 3, header >> 3];
    mostBytes += type === COMPRESSED_BLOCK ? MAX_BLOCK_BYTES : size;
    at += 3 + (type === REPEATED_BYTE_BLOCK ? 1 : size);
    isLast = (header & 1) === 1;
  }
  const window = Math.max(0, Math.ceil(Math.log2(mostBytes)) - 10) << 3;
  if (window >= frame[WINDOW_AT]!) return frame;
  const copy = Buffer.from(frame);
  copy[WINDOW_AT] = window;
  return copy;
}

/** By the number in a batch's attributes. */
const LOADERS = [(): Unpack => (packed) => packed, gzip, snappy, lz4, zstd];
const codecs: Unpack[] = [];

export function unpack(codec: number, packed: Buffer): Buffer {
  const load = LOADERS[codec];
  if (!load) throw new Error(`A batch is compressed with codec ${codec}, which is newer than this AdPulse`);
  const decode = (codecs[codec] ??= load());
  let bytes: Buffer;
  try {
    bytes = decode(packed);
  } catch (error) {
    if (error instanceof UnreadableBatch) throw error;
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge();
    throw new UnreadableBatch('bad_encoding', `These messages cannot be unpacked (${(error as Error).message}).`);
  }
  if (bytes.length > MAX_UNPACKED_BYTES) throw tooLarge();
  return bytes;
}
