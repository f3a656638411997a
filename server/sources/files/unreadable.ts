import type { Sentence } from '@/lib/i18n/define-messages';
import { AppError, Refusal } from '@/server/errors';

/** The two predicates each complete a sentence that begins with the file's name. */
export function unreadable(name: string, en: string, zh: string, cause?: Error): Refusal {
  return new Refusal('unreadable_file', aboutFile(name, en, zh), 400, { cause });
}

/** The name of a file that came with none. */
export const UNNAMED = 'The file';

export function aboutFile(name: string, en: string, zh: string): Sentence {
  return { en: `${name} ${en}`, zh: name === UNNAMED ? `该文件${zh}` : `${name} ${zh}` };
}

export function isMissingFile(error: unknown): boolean {
  return error instanceof AppError && (error.cause as NodeJS.ErrnoException | undefined)?.code === 'ENOENT';
}

export function tooLarge(name: string, limit: number): Refusal {
  const size = `${Math.round(limit / 2 ** 20)} MB`;
  const en = `unpacks to more than ${size}. Split it, or raise MAX_UNPACKED_MB.`;
  return new Refusal('too_large', aboutFile(name, en, `解压后超过 ${size}。请拆分，或调大 MAX_UNPACKED_MB。`), 413);
}

export function compressionBomb(name: string): Refusal {
  const en = 'unpacks to over 700 times its size, which no log does. Unpack it first.';
  return new Refusal('too_large', aboutFile(name, en, '解压后超过原大小的 700 倍，不像是日志。请先解压。'), 413);
}

export function damagedFile(name: string, cause: string): Refusal {
  return unreadable(
    name,
    `is damaged or cut short (${cause}). Copy or export it again.`,
    `已损坏或不完整（${cause}）。请重新复制或导出。`,
  );
}

const SYSTEM_ERRORS: Record<string, [en: string, zh: string]> = {
  ENOENT: ['does not exist.', '不存在。'],
  ENOTDIR: ['does not exist.', '不存在。'],
  EACCES: ['may not be read by this user.', '不允许当前用户读取。'],
  EISDIR: ['is a folder. Name the files in it.', '是文件夹。请指定其中的文件。'],
  ENOSPC: [
    'does not fit in the temporary folder. Set TMPDIR to a folder with more room.',
    '超出了临时目录的剩余空间。请把 TMPDIR 设为空间更大的目录。',
  ],
};

/** Says what a failure to open, read or unpack a file means. */
export function explainReadError(name: string, error: unknown): unknown {
  if (error instanceof AppError || !(error instanceof Error) || error.name === 'AbortError') return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  if (!code.startsWith('E')) return damagedFile(name, message);
  const [en, zh] = SYSTEM_ERRORS[code] ?? [`could not be read (${message}).`, `无法读取（${message}）。`];
  return unreadable(name, en, zh, error);
}

export const NOT_TEXT = ['is not a text file or a workbook.', '不是文本文件或工作簿。'] as const;

const FOREIGN_FORMATS: [signature: RegExp, en: string, zh: string][] = [
  [
    /^d0cf11e0/,
    'is an old Excel (.xls) or password-protected workbook. Save it as .xlsx or CSV.',
    '是旧版 Excel（.xls）或有密码保护的工作簿。请另存为 .xlsx 或 CSV。',
  ],
  [
    /^425a683[1-9]314159/,
    'is packed with bzip2. Unpack it, or pipe it in with bzcat.',
    '是 bzip2 压缩文件。请先解压。',
  ],
  [/^fd377a585a00/, 'is packed with xz. Unpack it, or pipe it in with xzcat.', '是 xz 压缩文件。请先解压。'],
  [/^28b52ffd/, 'is packed with zstd. Unpack it, or pipe it in with zstdcat.', '是 zstd 压缩文件。请先解压。'],
  [/^377abcaf|^526172211a/, 'is a 7z or RAR archive. Unpack it first.', '是 7z 或 RAR 压缩包。请先解压。'],
  [/^.{514}757374617200|^.{514}757374617220/, 'is a tar archive. Unpack it first.', '是 tar 包。请先解包。'],
  [
    /^5041523115|^4f52430[0-8]|^4f626a01/,
    'is a Parquet, ORC or Avro file. Export it as CSV.',
    '是 Parquet、ORC 或 Avro 文件。请导出为 CSV。',
  ],
  [/^255044462d|^89504e47|^ffd8ff|^7f454c46|^53514c697465/, ...NOT_TEXT],
];

export function refuseForeignFormat(name: string, head: Buffer): void {
  const hex = head.toString('hex', 0, 300);
  const found = FOREIGN_FORMATS.find(([signature]) => signature.test(hex));
  if (found) throw unreadable(name, found[1], found[2]);
}
