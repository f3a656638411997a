import { MAX_LINE_LENGTH } from '@/server/input/limits';

export interface Line {
  /** From 1: the line's number, or the item's in a JSON array. */
  number: number;
  /** Of a line past the limit, only one character more than the limit is kept. */
  text: string;
}

/** Cuts text that arrives in pieces into lines. */
export interface Cutter {
  readonly unit: 'line' | 'item';
  push(text: string): Line[];
  /** What is left when the text ends with no line end. */
  end(): Line[];
}

export function capped(text: string): string {
  return text.length > MAX_LINE_LENGTH ? text.slice(0, MAX_LINE_LENGTH + 1) : text;
}

/** Ends lines at LF, CRLF or CR. Blank lines are numbered and left out. */
export class LineCutter implements Cutter {
  readonly unit = 'line';
  private count = 0;
  private rest = '';
  private afterReturn = false;

  push(piece: string): Line[] {
    if (piece === '') return [];
    const text = this.afterReturn && piece[0] === '\n' ? piece.slice(1) : piece;
    this.afterReturn = piece.endsWith('\r');
    const parts = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n');
    parts[0] = this.rest.length > MAX_LINE_LENGTH ? this.rest : this.rest + parts[0];
    this.rest = capped(parts.pop()!);
    const lines: Line[] = [];
    for (const part of parts) {
      this.count++;
      if (part !== '') lines.push({ number: this.count, text: capped(part) });
    }
    return lines;
  }

  end(): Line[] {
    return this.rest === '' ? [] : [{ number: this.count + 1, text: this.rest }];
  }
}
