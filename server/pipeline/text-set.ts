// A batch can hold half a million different ids. As strings in a Map they would cost more time, in cache misses and
// garbage collection, than all the rest of reading it, so they are kept in typed arrays.
import { randomInt } from 'node:crypto';

const FIRST_CAPACITY = 64;
/** Unknown outside this process, so that nobody can choose ids that collide. */
const SEED = randomInt(2 ** 31);

function hashOf(text: string): number {
  let hash = SEED;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** Gives each different text a number, in order of first sight. */
export class TextSet {
  length = 0;
  /** All the texts' code units. Text `n` runs from `starts[n]` to `starts[n + 1]`. */
  units = new Uint16Array(FIRST_CAPACITY * 8);
  starts = new Int32Array(FIRST_CAPACITY + 1);
  /** Open addressing, never more than half full. A slot is a hash and a number plus one, or two zeros. */
  private slots = new Int32Array(FIRST_CAPACITY * 4);
  private joined: string | undefined;

  /** Adds the text if it is new. */
  numberOf(text: string): number {
    if (this.length === this.starts.length - 1) this.grow();
    const hash = hashOf(text);
    const slot = this.slotOf(text, hash);
    if (this.slots[slot + 1] === 0) {
      this.append(text);
      this.slots[slot] = hash;
      this.slots[slot + 1] = this.length;
    }
    return this.slots[slot + 1]! - 1;
  }

  /** The text's number, or -1. */
  find(text: string): number {
    return this.slots[this.slotOf(text, hashOf(text)) + 1]! - 1;
  }

  at(number: number): string {
    this.joined ??= Buffer.from(this.units.buffer, 0, this.starts[this.length]! * 2).toString('utf16le');
    return this.joined.slice(this.starts[number], this.starts[number + 1]);
  }

  /** The slot that holds the text, or else the free one where it belongs. */
  private slotOf(text: string, hash: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = (hash << 1) & mask;
    while (slots[slot + 1] !== 0 && !(slots[slot] === hash && this.holds(slots[slot + 1]! - 1, text))) {
      slot = (slot + 2) & mask;
    }
    return slot;
  }

  private holds(number: number, text: string): boolean {
    const start = this.starts[number]!;
    if (this.starts[number + 1]! - start !== text.length) return false;
    for (let at = 0; at < text.length; at++) if (this.units[start + at] !== text.charCodeAt(at)) return false;
    return true;
  }

  private append(text: string): void {
    const start = this.starts[this.length]!;
    const end = start + text.length;
    if (end > this.units.length) this.units = movedTo(new Uint16Array(end * 2), this.units);
    for (let at = 0; at < text.length; at++) this.units[start + at] = text.charCodeAt(at);
    this.starts[++this.length] = end;
    this.joined = undefined;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(old.length * 2));
    const mask = slots.length - 1;
    this.starts = movedTo(new Int32Array(this.length * 2 + 1), this.starts);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from]! << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from]!;
      slots[slot + 1] = old[from + 1]!;
    }
  }
}

export function movedTo<T extends Float64Array | Int32Array | Uint16Array>(larger: T, from: T): T {
  larger.set(from);
  return larger;
}
