import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { MAX_LINE_LENGTH } from '@/server/input/limits';

export interface XmlHandlers {
  open?(tag: string, attributes: Record<string, string>): void;
  /** `text` is what the element held, when it held nothing else. */
  close?(tag: string, text: string): void;
}

/** Parses a stream, and pauses after each chunk so that the caller can pass on what it has gathered. */
export async function* walkXml(chunks: AsyncIterable<Buffer>, { open, close }: XmlHandlers): AsyncGenerator<void> {
  const parser = new SaxesParser();
  const decoder = new StringDecoder();
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let text = '';
  let sinceTag = 0;
  parser.on('opentag', ({ name, attributes }) => {
    text = '';
    sinceTag = 0;
    open?.(local(name), attributes);
  });
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('closetag', ({ name }) => close?.(local(name), text));
  for await (const chunk of chunks) {
    if ((sinceTag += chunk.length) > MAX_LINE_LENGTH * 4) throw new Error('a cell is longer than a workbook allows');
    parser.write(decoder.write(chunk));
    yield;
  }
  parser.close();
}

export async function readXml(chunks: AsyncIterable<Buffer> | undefined, handlers: XmlHandlers): Promise<void> {
  if (!chunks) return;
  const walk = walkXml(chunks, handlers);
  while (!(await walk.next()).done);
}
