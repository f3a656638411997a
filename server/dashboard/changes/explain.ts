// Finds the segments whose clicks changed differently from the rest. Each is scored by how unlikely that is by chance
// (the G-test of segment and rest, now and before). A wider segment dilutes the same change, and so scores less.
import { setImmediate as nextTurn } from 'node:timers/promises';

/** One row for each combination of values. `values` has a column for each dimension, with numbers from 0. */
export interface Cube {
  values: Int32Array[];
  now: Float64Array;
  before: Float64Array;
}

export type Part = [dimension: number, value: number];

export interface Explanation {
  parts: Part[];
  /** Of the whole segment, also where an earlier explanation has some of its clicks. */
  clicks: number;
  clicksBefore: number;
  score: number;
}

/** The best segments of one dimension are each split by every other. */
const SEGMENTS_SPLIT = 8;
/** A pair must beat a single value by more than chance would. */
const PAIR_PENALTY = 4;
/** Added to what the best of many segments scores by chance. About one search in a hundred then finds one in noise. */
const CHANCE_MARGIN = 6;
/** Real traffic varies more than chance, so a later explanation must also be this share of the first one's size. */
const LEAST_SHARE = 0.05;

interface Candidate {
  parts: Part[];
  score: number;
  /** The clicks that it has more or less than if it had moved with the rest. */
  size: number;
  movedMore: boolean;
}

/** Each explanation's clicks are taken out before the next is looked for. Equal ones go by the order of the dimensions. */
export async function explain(cube: Cube, canName: (parts: Part[]) => boolean, limit: number): Promise<Explanation[]> {
  const everything = Int32Array.from(cube.now, (_, row) => row);
  const found: Explanation[] = [];
  let [rows, leastSize] = [everything, 0];
  while (found.length < limit) {
    const candidates = await listCandidates(cube, rows, canName);
    const leastScore = 2 * Math.log(candidates.length) + CHANCE_MARGIN;
    const [best] = candidates
      .filter(({ movedMore, score, size }) => movedMore && score >= leastScore && size >= leastSize)
      .sort((a, b) => b.score - a.score);
    if (!best) break;
    const [clicks, clicksBefore] = totalOf(cube, rowsIn(cube, everything, best.parts));
    found.push({ parts: best.parts, clicks, clicksBefore, score: best.score });
    leastSize ||= best.size * LEAST_SHARE;
    rows = rows.filter((row) => !isIn(cube, row, best.parts));
  }
  return found;
}

async function listCandidates(cube: Cube, rows: Int32Array, canName: (parts: Part[]) => boolean): Promise<Candidate[]> {
  const whole = totalOf(cube, rows);
  async function split(some: Int32Array, within: Part[]): Promise<Candidate[]> {
    const candidates: Candidate[] = [];
    for (const [dimension, values] of cube.values.entries()) {
      if (within[0]?.[0] === dimension) continue;
      const sums: [number, number][] = [];
      for (const row of some) {
        const sum = (sums[values[row]!] ??= [0, 0]);
        sum[0] += cube.now[row]!;
        sum[1] += cube.before[row]!;
      }
      sums.forEach((sum, value) => {
        const parts: Part[] = [...within, [dimension, value]];
        if (canName(parts)) candidates.push(compare(parts, sum, whole));
      });
      await nextTurn();
    }
    return candidates;
  }
  const singles = await split(rows, []);
  const pairs: Candidate[][] = [];
  for (const { parts } of singles.toSorted((a, b) => b.score - a.score).slice(0, SEGMENTS_SPLIT))
    pairs.push(await split(rowsIn(cube, rows, parts), parts));
  return singles.concat(...pairs);
}

function compare(parts: Part[], [now, before]: number[], [allNow, allBefore]: number[]): Candidate {
  const [restNow, restBefore] = [allNow! - now!, allBefore! - before!];
  const term = (count: number): number => (count > 0 ? count * Math.log(count) : 0);
  const spread = (a: number, b: number): number => term(a) + term(b) - term(a + b);
  const g = 2 * (spread(now!, before!) + spread(restNow, restBefore) - spread(allNow!, allBefore!));
  const growth = (a: number, b: number): number => (a + 0.5) / (b + 0.5);
  const [own, ofRest] = [growth(now!, before!), growth(restNow, restBefore)];
  // When one of two channels falls, the other differs from the rest just as much, but it explains nothing.
  const movedMore = Math.abs(Math.log(own)) >= Math.abs(Math.log(ofRest));
  const size = Math.min(Math.abs(now! - before! * ofRest), Math.abs(now! - before!));
  const isOwnChange = (now! - before!) ** 2 > CHANCE_MARGIN * (now! + before!);
  return { parts, score: g - (parts.length - 1) * PAIR_PENALTY, size, movedMore: movedMore && isOwnChange };
}

const isIn = (cube: Cube, row: number, parts: Part[]): boolean =>
  parts.every(([dimension, value]) => cube.values[dimension]![row] === value);

const rowsIn = (cube: Cube, rows: Int32Array, parts: Part[]): Int32Array =>
  rows.filter((row) => isIn(cube, row, parts));

function totalOf(cube: Cube, rows: Int32Array): [number, number] {
  return [rows.reduce((sum, row) => sum + cube.now[row]!, 0), rows.reduce((sum, row) => sum + cube.before[row]!, 0)];
}
