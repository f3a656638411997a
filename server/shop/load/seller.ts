// A product's extend_info is JSON such as {"product_status": 0}, or just a word.
const STATUS = /product_?status\W*(\d+)/i;
const SELLERS = [
  ['own', /^(?:0|自营|自营商品|self|own)$/i],
  ['third_party', /^(?:1|第三方|第三方商品|非自营|third[ _-]?party)$/i],
] as const;

export function sellerOf(info: string | null | undefined): string | null {
  const word = STATUS.exec(info ?? '')?.[1] ?? info ?? '';
  return SELLERS.find(([, words]) => words.test(word))?.[0] ?? null;
}

/** What is read of some JSON, as one cell with no quote and no separator. */
export function shortenJson(json: string): string {
  const status = STATUS.exec(json)?.[1];
  return status === undefined ? '{}' : `{productStatus:${status}}`;
}
