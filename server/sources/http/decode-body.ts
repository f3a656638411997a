import { AppError } from '@/server/errors';
import { decodeText, markedEncoding } from '@/server/input/text/encoding';

const ZIP_MARK = '504b0304';
/** Clients put these labels on whatever they send, so the bytes are a better guide. */
const DEFAULT_LABELS = ['utf-8', 'windows-1252'];

/** The body as text. The media type says little, since curl calls everything a form, so only its charset is used. */
export function decodeBody(body: Buffer, contentType: string = ''): string {
  if (/^\s*multipart\//i.test(contentType)) {
    throw unsupported('A multipart form is not read; send the lines as the body, as "curl --data-binary @FILE" does.');
  }
  if (body.toString('hex', 0, 4) === ZIP_MARK) {
    throw unsupported('A workbook or zip file is not read here; use the import page or "adpulse import".');
  }
  const label = /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(contentType)?.[1];
  const decoder = label === undefined || markedEncoding(body) ? undefined : decoderFor(label);
  return decoder && !DEFAULT_LABELS.includes(decoder.encoding) ? decoder.decode(body) : decodeText(body);
}

function decoderFor(label: string): TextDecoder {
  try {
    return new TextDecoder(label);
  } catch {
    throw unsupported(`The charset "${label}" is not known; use one such as utf-8 or gbk, or leave it out.`);
  }
}

function unsupported(message: string): AppError {
  return new AppError('unsupported_body', message, 415);
}
