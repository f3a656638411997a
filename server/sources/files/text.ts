import iconv from 'iconv-lite';
import { Refusal } from '@/server/errors';
import { EncodingVote, markedEncoding, UTF8 } from '@/server/input/text/encoding';
import { splitterFor } from '@/server/input/text/json-items';
import { type Splitter, type Line, LineSplitter } from '@/server/input/text/lines';
import type { InputFile } from './input-file';
import { NOT_TEXT, unreadable } from './unreadable';

/** Looks through the whole file if it must: a log can be plain ASCII for a million lines and GBK after them. */
export async function encodingOf(file: InputFile, given: string | undefined): Promise<string> {
  if (given !== undefined && !iconv.encodingExists(given)) {
    throw new Refusal('bad_option', {
      en: `The encoding "${given}" is not known. Use a name such as utf-8, gbk or big5.`,
      zh: `无法识别编码 "${given}"。请使用 utf-8、gbk 或 big5 这样的名称。`,
    });
  }
  if (file.format === 'xlsx') return UTF8;
  const head = await file.head();
  const marked = given ?? markedEncoding(head);
  if (marked) return marked;
  // eslint-disable-next-line no-control-regex
  const controls = head.toString('latin1').match(/[\x02-\x08\x0e-\x19]/g)?.length ?? 0;
  if (controls > 16 && controls > head.length / 25) throw unreadable(file.name, ...NOT_TEXT);
  const vote = new EncodingVote();
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of file.bytes()) {
    const end = afterLastLine(chunk) || chunk.length;
    vote.add(Buffer.concat([rest, chunk.subarray(0, end)]));
    rest = chunk.subarray(end);
    if (vote.settled) break;
  }
  return vote.add(rest).encoding;
}

/** Where the last whole line ends, or 0. Not for UTF-16. */
export function afterLastLine(bytes: Buffer): number {
  return Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1;
}

/** Turns a file's bytes, in order, into its lines. */
export class LineDecoder {
  private decoder: ReturnType<typeof iconv.getDecoder>;

  /** With no splitter given, the first text decides between lines and the items of a JSON array. */
  constructor(
    encoding: string,
    private splitter?: Splitter,
  ) {
    this.decoder = iconv.getDecoder(encoding);
  }

  get unit(): Splitter['unit'] {
    return this.splitter?.unit ?? 'line';
  }

  /** Only between lines. */
  switchTo(encoding: string): void {
    this.decoder = iconv.getDecoder(encoding);
  }

  push(bytes: Buffer): Line[] {
    const decoded = this.decoder.write(bytes);
    // A log that is truncated while its writer keeps the old offset gets a run of zero bytes before its next line.
    const text = decoded.includes('\0') ? decoded.replace(/^\0+/gm, '') : decoded;
    return (this.splitter ??= splitterFor(text)).push(text);
  }

  /** The last line, if it has no line end. */
  end(): Line[] {
    const splitter = this.splitter ?? new LineSplitter();
    return [...splitter.push(this.decoder.end() ?? ''), ...splitter.end()];
  }
}
