// A lookup has so few columns that almost any table fits it by position.
import { FILE_KINDS, type FileKind } from '@/lib/shop/kinds';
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

/** The kind of table that the file plainly is, by its header or else by its rows. */
export function kindShownBy({ header, sample, separator }: Source): FileKind | undefined {
  const rows = sample.map(({ text }) => cellsOf(text, separator) ?? []);
  const names = (header ?? rows[0] ?? []).map(headerKey);
  const named = FILE_KINDS.find((kind) => isHeaderOf(kind, names));
  if (named) return named;
  return header ? undefined : ROW_TESTS.find(([, test]) => rows.filter(test).length * 2 > rows.length)?.[0];
}

/** Every lookup may call its first column `id`, so only a name such as `city_id` tells them apart. */
function isHeaderOf(kind: FileKind, names: string[]): boolean {
  const { columns, required } = SCHEMAS[kind];
  const spellings = (column: string): string[] => [column, ...columns[column]!].map(headerKey);
  if (!required.every((column) => spellings(column).some((name) => names.includes(name)))) return false;
  if (kind === 'actions') return true;
  return (
    spellings(required[0]!).includes(names[0]!) &&
    (names[0] !== 'id' || (kind === 'cities' && names.length === 3 && names.includes('area')))
  );
}
