import type { BadRow } from '@/lib/shop/results';
import type { Fault } from './read-row';
import type { Row } from './source';

const MAX_LISTED_BAD_ROWS = 1000;
const MAX_TEXT_LENGTH = 500;

/** Counts every bad row and keeps the first of them. */
export class BadRows {
  count = 0;
  readonly listed: BadRow[] = [];

  add(file: string, { line, text }: Row, { reason, detail }: Fault): void {
    this.count++;
    if (this.listed.length === MAX_LISTED_BAD_ROWS) return;
    this.listed.push({ file, line, reason, detail, text: text.slice(0, MAX_TEXT_LENGTH).toWellFormed() });
  }

  include(other: BadRows): void {
    this.count += other.count;
    this.listed.push(...other.listed.slice(0, MAX_LISTED_BAD_ROWS - this.listed.length));
  }
}
