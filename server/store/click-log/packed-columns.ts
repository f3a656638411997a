// Columns of numbers and of texts as compressed bytes. docs/internals/click-log-format.md describes the format.
import { promisify } from 'node:util';
import { deflate, inflateSync } from 'node:zlib';
import { type EncodedTexts, encodeTexts, type Texts } from '@/server/columns/encoded-texts';
import { AppError, messageOf } from '@/server/errors';

/** In the first format a column is known by its place. In the second, its name stands before it. */
const UNNAMED_FORMAT = 1;
const NAMED_FORMAT = 2;
/** The smallest value as a double, then the width in bytes. */
const NUMBERS_HEADER_BYTES = 9;
/** Several times the largest row, so that only a damaged one passes it. */
const MAX_INFLATED_BYTES = 16 << 20;

const deflateInPool = promisify(deflate);

export class ColumnWriter {
  private readonly parts: Buffer[] = [];
  private format = UNNAMED_FORMAT;

  /** Names the next column. Name every column of a part, or none. */
  name(name: string): this {
    this.format = NAMED_FORMAT;
    this.parts.push(Buffer.of(name.length), Buffer.from(name, 'latin1'));
    return this;
  }

  /** Whole numbers. All their lowest bytes come first, then the next, because similar bytes compress better. */
  numbers(values: ArrayLike<number>): this {
    const { length } = values;
    let min = values[0] ?? 0;
    let max = min;
    for (let index = 1; index < length; index++) {
      const value = values[index]!;
      if (value < min) min = value;
      else if (value > max) max = value;
    }
    let width = 0;
    while (max - min >= 256 ** width) width++;
    const bytes = Buffer.allocUnsafe(NUMBERS_HEADER_BYTES + width * length);
    bytes.writeDoubleLE(min);
    bytes[NUMBERS_HEADER_BYTES - 1] = width;
    for (let byte = 0, at = NUMBERS_HEADER_BYTES; byte < width; byte++) {
      const scale = 1 / 256 ** byte;
      for (let index = 0; index < length; index++) bytes[at++] = ((values[index]! - min) * scale) & 0xff;
    }
    this.parts.push(bytes);
    return this;
  }

  /** For numbers that mostly rise in small steps: the first one, then each one's distance from the one before. */
  differences(values: Float64Array): this {
    const steps = new Float64Array(values.length - 1);
    for (let index = 0; index < steps.length; index++) steps[index] = values[index + 1]! - values[index]!;
    return this.numbers(values.subarray(0, 1)).numbers(steps);
  }

  /** Their lengths, then their bytes. An empty text is read back as null. */
  texts(values: Texts | EncodedTexts): this {
    const { lengths, bytes } = encodeTexts(values);
    this.numbers(lengths).parts.push(bytes);
    return this;
  }

  async finish(): Promise<Buffer> {
    const compressed = await deflateInPool(Buffer.concat(this.parts), { level: 1, chunkSize: 64 << 10 });
    return Buffer.concat([Buffer.of(this.format), compressed]);
  }
}

/** Reads the columns in the order they were written. */
export class ColumnReader {
  private readonly bytes: Buffer;
  private readonly isNamed: boolean;
  private offset = 0;

  constructor(packed: Uint8Array) {
    this.isNamed = packed[0] === NAMED_FORMAT;
    if (!this.isNamed && packed[0] !== UNNAMED_FORMAT)
      throw damaged(`its format is ${packed[0]}, and this release reads ${UNNAMED_FORMAT} and ${NAMED_FORMAT}`);
    try {
      this.bytes = inflateSync(packed.subarray(1), { maxOutputLength: MAX_INFLATED_BYTES, chunkSize: 64 << 10 });
    } catch (error) {
      throw damaged(messageOf(error));
    }
  }

  /**
   * Gives each column's name, and the caller then reads that column. A part in the first format has the columns
   * `unnamed`. A name that is not `known` is refused, because rewriting the row would lose that column.
   */
  *names<Name extends string>(known: readonly Name[], unnamed: readonly Name[]): Generator<Name> {
    if (!this.isNamed) yield* unnamed;
    while (this.isNamed && this.offset < this.bytes.length) {
      const name = this.take(this.take(1)[0]!).toString('latin1') as Name;
      if (!known.includes(name)) throw damaged(`this release does not know its column ${JSON.stringify(name)}`);
      yield name;
    }
    this.end();
  }

  /** Fills `values`, whose length says how many there are. */
  numbers<Column extends Float64Array | Int32Array | Uint8Array>(values: Column): Column {
    const header = this.take(NUMBERS_HEADER_BYTES);
    const min = header.readDoubleLE();
    const width = header[NUMBERS_HEADER_BYTES - 1]!;
    const { length } = values;
    const bytes = this.take(width * length);
    if (min !== 0) values.fill(min);
    for (let byte = 0, at = 0; byte < width; byte++) {
      const scale = 256 ** byte;
      for (let index = 0; index < length; index++) values[index]! += bytes[at++]! * scale;
    }
    return values;
  }

  differences(length: number): Float64Array {
    const values = new Float64Array(length);
    this.numbers(values.subarray(0, 1));
    this.numbers(values.subarray(1));
    for (let index = 1; index < length; index++) values[index]! += values[index - 1]!;
    return values;
  }

  encodedTexts(length: number): EncodedTexts {
    const lengths = this.numbers(new Int32Array(length));
    let total = 0;
    for (let index = 0; index < length; index++) total += lengths[index]!;
    return { lengths, bytes: this.take(total) };
  }

  texts(length: number): (string | null)[] {
    const { lengths, bytes } = this.encodedTexts(length);
    const values = new Array<string | null>(length).fill(null);
    const joined = bytes.toString();
    const isAscii = joined.length === bytes.length;
    for (let index = 0, start = 0; start < bytes.length; start += lengths[index++]!) {
      const end = start + lengths[index]!;
      if (end > start) values[index] = isAscii ? joined.slice(start, end) : bytes.toString('utf8', start, end);
    }
    return values;
  }

  /** Throws if bytes are left, which means that the row's number of entries is wrong. */
  end(): void {
    if (this.offset !== this.bytes.length) throw damaged('it is longer than its number of entries');
  }

  private take(length: number): Buffer {
    if (this.offset + length > this.bytes.length) throw damaged('it ends too early');
    return this.bytes.subarray(this.offset, (this.offset += length));
  }
}

function damaged(cause: string): AppError {
  return new AppError('click_log_damaged', `A row of the click log cannot be read (${cause}).`, 500);
}
