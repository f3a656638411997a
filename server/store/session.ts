import { Decimal, raw, type Sql } from '@prisma/client/runtime/client';
import type { EncodedTexts } from '@/server/columns/encoded-texts';
import type { Prisma } from '@/server/store/generated/mysql/client';

export { empty, join, raw, type Sql, sqltag as sql } from '@prisma/client/runtime/client';

/** Both generated clients have the same models, so one's type stands for the two. */
export type Models = Prisma.TransactionClient;

export type Cell = string | number | null;
/** `key` is a text of up to 255 characters that is compared with an indexed column; `bytes` is an id in binary. */
export type ColumnType = 'int' | 'key' | 'bytes' | 'text';
export type Columns = Record<string, ColumnType>;

/** At least one row, held as columns of whole numbers or of ids. That spares making an array for each row. */
export interface CellColumns {
  length: number;
  /** Texts are compared as bytes, unless `isText` is set. */
  cells: Record<string, Int32Array | Float64Array | (EncodedTexts & { isText?: boolean }) | null>;
}

/** The SQL that MySQL and SQLite spell differently. */
export interface Dialect {
  name: 'mysql' | 'sqlite';
  /** A FROM item named `j` that holds the rows, packed or as JSON. Cells are in the order of `columns`. */
  values(columns: Columns, rows: readonly (readonly Cell[])[]): Sql;
  /** The same for rows that are already held as columns. */
  columns(rows: CellColumns): Sql;
  /** Follows INSERT … SELECT … WHERE, and is followed by assignments. */
  onConflict: string;
  /** In such an assignment, the value that was to be inserted. */
  inserted(column: string): string;
  /** The function that counts a text's characters. */
  charLength: string;
  /** A join whose left side is read first. */
  orderedJoin: string;
  /** Ends a SELECT that locks the rows it reads. */
  forUpdate: string;
}

/** One open transaction. */
export class Session {
  constructor(
    readonly models: Models,
    readonly dialect: Dialect,
  ) {}

  /** Every number comes back as a number. Binary values come back as strings, except in the columns `blobs`. */
  async rows<Row>(query: Sql, blobs: readonly string[] = []): Promise<Row[]> {
    const rows = await this.models.$queryRaw<Record<string, unknown>[]>(query);
    for (const row of rows) for (const column in row) if (!blobs.includes(column)) row[column] = plain(row[column]);
    return rows as Row[];
  }

  /** For ORDER BY: fewer characters first, then by code point, as `compareIds` has it. */
  idOrder(column: string): Sql {
    return raw(`${this.dialect.charLength}(${column}), ${column}`);
  }

  /** Resolves to the number of rows that the statement touched. */
  run(statement: Sql): Promise<number> {
    return this.models.$executeRaw(statement);
  }
}

/** The numbers are our own keys. As parameters, a long list would pass the drivers' limits. */
export function among(column: string, ids: readonly number[]): Sql {
  return raw(ids.length > 0 ? `${column} IN (${ids.join(',')})` : 'FALSE');
}

/** For what cannot change within a read transaction. */
export function oncePerSession<T>(read: (db: Session) => T): (db: Session) => T {
  const known = new WeakMap<Session, T>();
  return (db) => (known.has(db) ? known : known.set(db, read(db))).get(db)!;
}

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return utf8.decode(value);
  return Decimal.isDecimal(value) ? value.toNumber() : value;
}
