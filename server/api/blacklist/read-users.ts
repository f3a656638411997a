// Reads the users to block from a file or a pasted text. What could be read in two ways blocks nobody.
import { MAX_NOTE_LENGTH } from '@/lib/audit';
import { joinSentences, type Sentence } from '@/lib/i18n/define-messages';
import { LANGUAGES } from '@/lib/i18n/language';
import { Refusal } from '@/server/errors';
import { headerOf } from '@/server/export/columns';
import { unescapeFormula } from '@/server/export/csv';
import { readableTitle } from '@/server/export/readable/cells';
import { withoutGuards } from '@/server/input/clicks/ids';
import { checkId } from '@/server/input/clicks/values';
import { MAX_LINE_LENGTH } from '@/server/input/limits';
import { quote } from '@/server/input/problem';
import { BAD_QUOTES, declaredSeparator, headerKey, isBlank, TOO_LONG } from '@/server/input/text/cells';
import { atLine, isFence, printedOutputFault } from '@/server/sources/files/list-ids';
import type { Table } from '@/server/sources/files/table';
import { BLACKLIST_COLUMNS } from './blacklist-table';

export const USER_COLUMNS = {
  userId: ['uid', 'black name', 'user', '用户ID', '用户编号', '用户', 'user name', '用户名'],
  note: ['notes', 'comment', 'remark', '备注'],
};
/** These head a list of one column. In a wider table `id` is likelier the row's number, and must block nobody. */
const LIST_TITLES = ['id', 'ids', 'users', 'userids', 'name', 'blacklist', '黑名单'];
/** The name of some other column of ids, such as `device_id`, `accountId` or `设备号`, or a line that introduces a list. */
const OTHER_TITLE =
  /^\D*(?:[_ -][iI][dD][sS]?|[a-z]Ids?|\P{ASCII}(?:ID|id)|编号|账号|设备号|手机号)$|^(?:imei|oaid|idfa|gaid)$|^\D+[:：]$|^#+ /u;
const JSON_START = /^\s*(\[\s*($|["{]|\d+\s*[,\]]\s*($|\d))|\{\s*($|")|\[[^\],]*,)/;
const BULLET = /^(?:[-*•]|\d+\.) +(?=\S)/;
/** An entry in quotes, or else all up to the next separator. */
// eslint-disable-next-line no-control-regex
const ENTRY = / *(?:=?"((?:[^"]|"")*)" *|'([^']*)' *|`([^`]*)` *|([^,;|\t\x01，；、]*))(?:[,;|\t\x01，；、]|$)/gy;
const ENDS_IN_COMMA = /[,;，；、]$/;

export type UserTable = Table<keyof typeof USER_COLUMNS>;

export interface ListedUser {
  userId: string;
  note?: string;
}

export function refuse(reason: Sentence): never {
  throw new Refusal('not_understood', joinSentences(reason, { en: 'Nobody was blocked.', zh: '未封禁任何人。' }));
}

export function readUsers(table: UserTable): AsyncGenerator<ListedUser> {
  return table.header && table.width > 1 ? usersInTable(table) : usersInList(table);
}

function checked(line: number, userId: string): string {
  const fault = checkId('user id', userId);
  return fault ? refuse(atLine(line, fault.sentence)) : userId;
}

/** A readable download has further columns, and the time zone after some titles. */
function isDownloadHeader(header: string[]): boolean {
  return LANGUAGES.some(
    (lang) =>
      header.join() === headerOf({ columns: BLACKLIST_COLUMNS, lang }).join() ||
      BLACKLIST_COLUMNS.every((column) => header.some((title) => title.startsWith(readableTitle(column, lang)))),
  );
}

async function* usersInTable(table: UserTable): AsyncGenerator<ListedUser> {
  const { header, columns, width } = table;
  const isExport = isDownloadHeader(header!);
  const unescaped = (cell = ''): string => (isExport ? unescapeFormula(cell) : cell);
  for await (const rows of table.rows()) {
    for (const { line, text, cells, problem } of rows) {
      if (isFence(text)) continue;
      const fault = (isExport ? undefined : printedOutputFault(text)) ?? problem?.sentence;
      if (fault) refuse(atLine(line, fault));
      const written = cells[columns.userId!] ?? '';
      const userId = checked(line, isExport ? unescaped(written) : withoutGuards(written));
      if (cells.length > width) {
        const en = `It has ${cells.length} columns, and the rest have ${width}.`;
        refuse(atLine(line, { en, zh: `这一行有 ${cells.length} 列，其他行有 ${width} 列。` }));
      }
      const note = columns.note === undefined ? '' : unescaped(cells[columns.note]);
      yield { userId, note: Array.from(note).slice(0, MAX_NOTE_LENGTH).join('') };
    }
  }
}

/** One id on each line, or ids between commas. Several lines with several values each are a table that lacks its header. */
async function* usersInList(table: UserTable): AsyncGenerator<ListedUser> {
  let isFirst = !table.header;
  let previous: { number: number; entries: number; goesOn: boolean } | undefined;
  for await (const block of table.lines()) {
    const lines = block.filter(
      ({ number, text }) =>
        !(table.header && number < table.firstLine) && !isBlank(text) && !isFence(text) && !declaredSeparator(text),
    );
    for (const [index, { number, text: written }] of lines.entries()) {
      const fault = written.length > MAX_LINE_LENGTH ? TOO_LONG.sentence : printedOutputFault(written);
      if (fault) refuse(atLine(number, fault));
      const text = written.trim();
      if (isFirst && JSON_START.test(text))
        refuse({ en: 'The list is JSON; give one id on each line instead.', zh: '名单是 JSON，请改为每行一个 ID。' });
      const ids = entriesOf(number, text.replace(BULLET, ''));
      // Lists that were joined have their header more than once.
      if (ids.length === 1 && table.header && headerKey(ids[0]!) === headerKey(table.header[0]!)) continue;
      if (isFirst && ids.length === 1) {
        isFirst = false;
        if (LIST_TITLES.includes(headerKey(ids[0]!)) || OTHER_TITLE.test(ids[0]!)) continue;
        refuseUnknownTitle(ids[0]!, lines.slice(index + 1));
      }
      isFirst = false;
      if (previous && !previous.goesOn && Math.max(previous.entries, ids.length) > 1)
        refuseAsTable(previous.entries > 1 ? previous.number : number);
      if (ids.length > 1 && !areAlike(ids, text)) refuseAsTable(number);
      previous = { number, entries: ids.length, goesOn: ENDS_IN_COMMA.test(text) };
      for (const id of ids) yield { userId: checked(number, id) };
    }
  }
}

function entriesOf(line: number, text: string): string[] {
  if (/^[\w.:@-]+$/.test(text)) return [text];
  const entries: string[] = [];
  for (const [, double, single, ticked, bare] of text.matchAll(ENTRY)) {
    const id = withoutGuards((bare ?? double?.replaceAll('""', '"') ?? single ?? ticked!).trim());
    if (bare?.startsWith('"')) refuse(atLine(line, BAD_QUOTES.sentence));
    if (bare !== undefined && /\s/.test(id) && /\d/.test(id)) {
      refuse(
        atLine(line, {
          en: `${quote(id)} could be one id or several. Put each id on a line of its own, or double quotes around one that holds a space.`,
          zh: `${quote(id)} 可能是一个 ID，也可能是多个。请每行只写一个 ID；如果 ID 本身含有空格，请加上英文双引号。`,
        }),
      );
    }
    if (id !== '') entries.push(id);
  }
  return entries;
}

/** `u1,fraud` is an id with a note, and `1,715` may be one number. */
function areAlike(ids: string[], text: string): boolean {
  return new Set(ids.map((id) => /\d/.test(id))).size === 1 && !/^\d{1,3},\d{3}$/.test(text);
}

function refuseAsTable(line: number): never {
  refuse(
    atLine(line, {
      en: 'It could be several users, or a row of a table in which none is headed user_id. Give one id on each line, or head their column user_id.',
      zh: '这一行可能是多个用户，也可能是表格的一行，而表格中没有 user_id 列。请每行只写一个 ID，或给 ID 所在的列加上表头 user_id。',
    }),
  );
}

/** A word above ids that are all numbers may be a header or a user, and blocking the wrong one would go unnoticed. */
function refuseUnknownTitle(first: string, rest: { text: string }[]): void {
  const areNumbers = rest.length > 0 && rest.every(({ text }) => /^(?=.*\d)"?[\da-f.-]+[",]*$/i.test(text.trim()));
  if (!areNumbers || /\d/.test(first)) return;
  refuse({
    en: `The first line, ${quote(first)}, could be a header or a user; make user_id the first line.`,
    zh: `第一行 ${quote(first)} 可能是表头，也可能是用户。请把 user_id 写在第一行。`,
  });
}
