import { setImmediate as nextTurn } from 'node:timers/promises';

const ROWS_IN_A_TURN = 5000;

/** An array, or something that makes its items only when they are asked for. */
export interface Sliceable<T> {
  length: number;
  slice(start?: number, end?: number): T[];
}

/** Rows that are made as they are sliced, so that few are in memory at a time. */
export function madeOnDemand<Row>(length: number, row: (index: number) => Row): Sliceable<Row> {
  return {
    length,
    slice(first = 0, last = length) {
      const rows: Row[] = [];
      for (let index = first; index < Math.min(last, length); index++) rows.push(row(index));
      return rows;
    },
  };
}

export function mapRows<From, To>(rows: Sliceable<From>, change: (row: From) => To): Sliceable<To> {
  return { length: rows.length, slice: (start, end) => rows.slice(start, end).map(change) };
}

/** A loop over very many rows, which gives other work a turn every few milliseconds. */
export async function forEachInTurns<Row>(
  rows: ArrayLike<Row>,
  visit: (row: Row, index: number) => void,
): Promise<void> {
  for (let index = 0; index < rows.length; index++) {
    if (index % ROWS_IN_A_TURN === ROWS_IN_A_TURN - 1) await nextTurn();
    visit(rows[index]!, index);
  }
}

export async function mapInTurns<From, To>(rows: From[], change: (row: From) => To): Promise<To[]> {
  const changed: To[] = [];
  await forEachInTurns(rows, (row) => changed.push(change(row)));
  return changed;
}
