import { type ColumnType, type Dialect, raw, type Sql, sql } from '@/server/store/session';
import { type Casts, packColumns, toCellColumns } from './packed-rows';

/** One of MariaDB's built-in tables of numbers, longer than any statement's rows. */
export const NUMBERS = 'seq_0_to_999999999';

const TYPES: Record<ColumnType, string> = {
  int: 'BIGINT',
  key: 'VARCHAR(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin',
  bytes: 'VARBINARY(256)',
  text: 'MEDIUMTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin',
};

const CASTS: Casts = {
  int: (slice) => sql`CAST(${slice} AS SIGNED)`,
  bytes: (slice) => slice,
  text: (slice) => sql`CONVERT(${slice} USING utf8mb4) COLLATE utf8mb4_bin`,
};

/** The column `seq`, counting from 0. MySQL has no table of numbers, so it numbers the items of an array. */
function numbersBelow(count: number, hasNumbers: boolean): Sql {
  if (hasNumbers) return sql`${raw(NUMBERS)} WHERE seq < ${count}`;
  return raw(`(SELECT n - 1 AS seq FROM JSON_TABLE(
    CONCAT('[', REPEAT('0,', ${count - 1}), '0]'), '$[*]' COLUMNS (n FOR ORDINALITY)) AS items) AS numbers`);
}

export function mysqlDialect(hasNumbers: () => boolean): Dialect {
  const packed: Dialect['columns'] = (rows) =>
    sql`(SELECT ${packColumns(rows, CASTS)} FROM ${numbersBelow(rows.length, hasNumbers())}) AS j`;
  return {
    name: 'mysql',
    columns: packed,
    values(columns, rows) {
      const packable = toCellColumns(columns, rows);
      if (packable) return packed(packable);
      const list = Object.entries(columns).map(([name, type], index) => `${name} ${TYPES[type]} PATH '$[${index}]'`);
      return sql`JSON_TABLE(${JSON.stringify(rows)}, '$[*]' COLUMNS (${raw(list.join(', '))})) AS j`;
    },
    onConflict: 'ON DUPLICATE KEY UPDATE',
    inserted: (column) => `VALUES(${column})`,
    charLength: 'CHAR_LENGTH',
    orderedJoin: 'STRAIGHT_JOIN',
    forUpdate: 'FOR UPDATE',
  };
}
