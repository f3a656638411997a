import clsx from 'clsx';
import { ArrowDown, ArrowUp } from 'lucide-react';
import type { MouseEvent, ReactNode } from 'react';

export interface Column<Row> {
  key: string;
  header: ReactNode;
  cell: (row: Row) => ReactNode;
  /** Aligned right, and sorted from the largest first. */
  numeric?: boolean;
  sortable?: boolean;
  /** From 0 to 1: draws a bar behind the cell. */
  share?: (row: Row) => number;
  hideOnPhone?: boolean;
  /** For the column's header and cells, such as a width. */
  className?: string;
}

export interface Sort {
  key: string;
  descending: boolean;
}

interface DataTableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  rowKey: (row: Row) => string | number;
  sort?: Sort;
  onSort?: (sort: Sort) => void;
  /** The first cell becomes a button, so that the keyboard can do the same. */
  onRowClick?: (row: Row) => void;
  /** Columns keep the widths that their classes give, so that they stay still while figures change. */
  fixed?: boolean;
}

export function DataTable<Row>(props: DataTableProps<Row>): ReactNode {
  const { label, columns, rows, rowKey, onRowClick, fixed } = props;

  function clickRow(event: MouseEvent, row: Row): void {
    const onControl = (event.target as Element).closest('a, button, input, label, select');
    if (!onControl && !getSelection()?.toString()) onRowClick?.(row);
  }

  return (
    // A table that scrolls sideways must be reachable by keyboard.
    <div className="relative -mx-2 overflow-x-auto print:mx-0 print:overflow-visible" tabIndex={fixed ? undefined : 0}>
      <table aria-label={label} className={clsx('w-full', fixed && 'table-fixed')}>
        <thead>
          <tr className="border-b">
            {columns.map((column) => (
              <HeaderCell key={column.key} column={column} sort={props.sort} onSort={props.onSort} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr
              key={rowKey(row)}
              onClick={onRowClick && ((event) => clickRow(event, row))}
              className={clsx('border-line/60 border-b last:border-0', onRowClick && 'hover:bg-page cursor-pointer')}
            >
              {columns.map((column, index) => (
                <td key={column.key} className={clsx('h-10 py-1', classesOf(column), column.share && 'px-0!')}>
                  <ShareBar share={column.share?.(row)}>
                    {index === 0 && onRowClick ? (
                      <button type="button" className="block max-w-full text-left" onClick={() => onRowClick(row)}>
                        {column.cell(row)}
                      </button>
                    ) : (
                      column.cell(row)
                    )}
                  </ShareBar>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function classesOf<Row>({ numeric, hideOnPhone, className }: Column<Row>): string {
  return clsx(
    'px-2',
    numeric ? 'text-right whitespace-nowrap' : 'text-left',
    hideOnPhone && 'max-sm:hidden',
    className,
  );
}

type HeaderCellProps<Row> = { column: Column<Row> } & Pick<DataTableProps<Row>, 'sort' | 'onSort'>;

function HeaderCell<Row>({ column, sort, onSort }: HeaderCellProps<Row>): ReactNode {
  const { key, header, numeric = false, sortable } = column;
  const descending = sort?.key === key ? sort.descending : undefined;
  const Arrow = descending ? ArrowDown : ArrowUp;
  return (
    <th
      scope="col"
      aria-sort={descending === undefined ? undefined : descending ? 'descending' : 'ascending'}
      className={clsx('text-muted h-9 text-xs font-medium whitespace-nowrap', classesOf(column))}
    >
      {sortable && onSort ? (
        <button
          type="button"
          onClick={() => onSort({ key, descending: descending === undefined ? numeric : !descending })}
          className={clsx(
            'hover:text-ink inline-flex h-7 items-center gap-1',
            numeric && 'flex-row-reverse',
            descending !== undefined && 'text-ink',
          )}
        >
          {header}
          {descending !== undefined && <Arrow className="size-3" />}
        </button>
      ) : (
        header
      )}
    </th>
  );
}

export function ShareBar({ share, children }: { share: number | undefined; children: ReactNode }): ReactNode {
  if (share === undefined) return children;
  return (
    <div className="relative isolate min-w-0 px-2 py-1">
      <div
        className="bg-accent-soft absolute inset-y-0 left-0 -z-10 rounded-md"
        style={{ width: `${Math.min(share || 0, 1) * 100}%` }}
      />
      {children}
    </div>
  );
}
