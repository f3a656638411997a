const PAGE_BITS = 2 ** 15;

/** A set of entry numbers at one bit each, so that the clicks of a large correction take a few megabytes. */
export class NumberSet {
  size = 0;
  private readonly pages = new Map<number, Uint8Array>();

  has(number: number): boolean {
    const page = this.pages.get(Math.floor(number / PAGE_BITS));
    const bit = number % PAGE_BITS;
    return page !== undefined && (page[bit >> 3]! & (1 << (bit & 7))) !== 0;
  }

  /** Returns whether the number is new. */
  add(number: number): boolean {
    if (this.has(number)) return false;
    const [key, bit] = [Math.floor(number / PAGE_BITS), number % PAGE_BITS];
    if (!this.pages.has(key)) this.pages.set(key, new Uint8Array(PAGE_BITS / 8));
    this.pages.get(key)![bit >> 3]! |= 1 << (bit & 7);
    this.size++;
    return true;
  }
}
