/** The first and the last of some lines that follow each other. */
export type LineRange = [first: number, last: number];

/** A last line that had no line end, and so may have been half written. */
export interface Tail {
  length: number;
  rejected: boolean;
}

export interface TakenLines {
  taken: LineRange[];
  /** The last line that was read, which `tail` describes. */
  line: number;
  tail?: Tail;
}

/** Sorts the ranges, and joins those that touch. */
export function mergeRanges(ranges: LineRange[]): LineRange[] {
  const merged: LineRange[] = [];
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

/** The lines of a file that earlier imports have taken. An undo can leave a gap anywhere among them. */
export class KnownLines {
  private readonly ranges: LineRange[];
  private readonly tails = new Map<number, Tail>();

  /** `imports` are in the order of how far they read. */
  constructor(imports: TakenLines[]) {
    this.ranges = mergeRanges(imports.flatMap(({ taken }) => taken));
    for (const { taken, line, tail } of imports) {
      for (const at of this.tails.keys())
        if (taken.some(([first, last]) => first <= at && at <= last)) this.tails.delete(at);
      if (tail && taken.at(-1)?.[1] === line) this.tails.set(line, tail);
    }
  }

  /** The highest known line, or 0. */
  get last(): number {
    return this.ranges.at(-1)?.[1] ?? 0;
  }

  has(line: number): boolean {
    let [low, high] = [0, this.ranges.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.ranges[middle]![1] < line) low = middle + 1;
      else high = middle;
    }
    return low < this.ranges.length && this.ranges[low]![0] <= line;
  }

  /** How the known row that ends at this line was taken, if it has become longer since. */
  grownFrom(line: number, text: string): Tail | undefined {
    const tail = this.tails.get(line);
    return tail && text.trim().length > tail.length ? tail : undefined;
  }
}
