import type { IncomingMessage } from 'node:http';
import { pipeline } from 'node:stream/promises';
import busboy, { type Busboy } from 'busboy';
import { FILE_KINDS, type FileKind } from '@/lib/shop/kinds';
import { AppError, messageOf } from '@/server/errors';
import { limitedBody } from '@/server/http/body';
import type { SaveFile } from '@/server/shop/datasets/datasets';
import { isSideFile } from '@/server/shop/find-files';

const MAX_UPLOAD_FILES = 1000;

const HOW = `Send multipart/form-data with files in the fields ${FILE_KINDS.join(', ')}, and the text field name`;

function openForm({ headers }: IncomingMessage): Busboy {
  try {
    return busboy({ headers, defParamCharset: 'utf8', limits: { files: MAX_UPLOAD_FILES, fieldSize: 1024 } });
  } catch {
    throw new AppError('bad_upload', `${HOW}.`, 415);
  }
}

/** Streams each file of a form to `save`, and resolves to the form's `name` field. */
export async function receiveForm(
  request: IncomingMessage,
  maxBytes: number,
  save: SaveFile,
): Promise<string | undefined> {
  const form = openForm(request);
  const saving: Promise<void>[] = [];
  let name: string | undefined;
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
    // The parser may be in the middle of a chunk, and cannot be destroyed from within.
    setImmediate(() => form.destroy(error as Error));
  };
  const refuseField = (field: string): void =>
    fail(new AppError('bad_upload', `${HOW}; "${String(field).slice(0, 40)}" is not one of those.`));

  form.on('field', (field, value) => (field === 'name' ? (name = value) : refuseField(field)));
  form.on('filesLimit', () => fail(new AppError('too_many_files', `Send at most ${MAX_UPLOAD_FILES} files.`, 413)));
  form.on('file', (field, content, { filename = '' }) => {
    content.on('error', () => {}); // The form reports it.
    if (!FILE_KINDS.includes(field as FileKind)) refuseField(field);
    if (failure || isSideFile(filename)) content.resume();
    else saving.push(save(field as FileKind, filename, content).catch(fail));
  });

  const broken = await pipeline(limitedBody(request, maxBytes), form).catch((error: unknown) => error);
  await Promise.all(saving);
  const cause = broken ?? failure;
  if (!cause) return name;
  if (cause instanceof AppError) throw cause;
  if ((cause as NodeJS.ErrnoException).code === 'ENOSPC') {
    throw new AppError('disk_full', 'The disk of DATA_DIR is too full for this data set; free some space.', 507);
  }
  throw new AppError('bad_upload', `The upload was not received whole (${messageOf(cause)}); send it again.`);
}
