// A lookup has so few columns that almost any table fits it by position.
import { type FileKind, LOOKUP_KINDS } from '@/lib/shop/kinds';
import { headerKey } from '@/server/input/text/cells';
import { isRegionName } from '@/server/regions';
import { cellsOf } from './cut-row';
import { SCHEMAS } from './schemas';
import type { Source } from './source';

const DATE_OR_TIME = /\d:\d\d|^\d{4}-\d\d-\d\d|^\d{10,13}$/;
const SEX = /^(?:(?:fe)?male|[mf]|男|女)$/i;

/** What most rows of each kind look like, in the order in which to try them. */
const ROW_TESTS: [FileKind, (cells: string[]) => boolean][] = [
  [
    'actions',
    (cells) => cells.length >= SCHEMAS.actions.minWidth && cells.slice(3, 5).some((cell) => DATE_OR_TIME.test(cell)),
  ],
  ['products', (cells) => cells[2]?.startsWith('{') ?? false],
  ['users', (cells) => /^\d{1,3}$/.test(cells[3] ?? '') && SEX.test(cells[6] ?? '')],
  ['cities', (cells) => cells.length === 3 && isRegionName(cells[1]!) && /^\D+$/.test(cells[2]!)],
];

/** The kind of table that a file plainly is, by its header or else by its rows. */
export function kindShownBy({ header, sample, separator }: Source, given: FileKind): FileKind | undefined {
  const rows = sample.map(({ text }) => cellsOf(text, separator) ?? []);
  const names = (header ?? rows[0] ?? []).map(headerKey);
  if (hasRequired('actions', names)) return 'actions';
  // Every lookup may call its key `id`, so only a name such as `city_id` tells them apart. A lookup may also refer to
  // another, so where the header fits the given kind, only its first column speaks against that.
  const keys = (hasRequired(given, names) ? names.slice(0, 1) : names).filter((name) => name !== 'id');
  const named = LOOKUP_KINDS.find((kind) => hasColumn(kind, SCHEMAS[kind].required[0]!, keys));
  if (named && (hasRequired(named, names) || !hasRequired(given, names))) return named;
  if (names.length === 3 && names.includes('area') && names.includes('id') && hasRequired('cities', names))
    return 'cities';
  return header ? undefined : ROW_TESTS.find(([, test]) => rows.filter(test).length * 2 > rows.length)?.[0];
}

function hasColumn(kind: FileKind, column: string, names: string[]): boolean {
  return [column, ...SCHEMAS[kind].columns[column]!].some((name) => names.includes(headerKey(name)));
}

function hasRequired(kind: FileKind, names: string[]): boolean {
  return SCHEMAS[kind].required.every((column) => hasColumn(kind, column, names));
}
