import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shopParamsSchema } from '@/lib/shop/params';
import { compute } from '@/server/shop/compute';
import { scratchFolder } from '../support/runtime';

export const COLUMNS = `date user_id session_id page_id action_time search_keyword click_category_id click_product_id
  order_category_ids order_product_ids pay_category_ids pay_product_ids city_id`.split(/\s+/);

/** A row of the visit log, by column. Null is none. */
export function visit(fields = {}) {
  const usual = {
    date: '2026-03-01',
    user_id: 'u1',
    session_id: 's1',
    page_id: '1',
    action_time: '2026-03-01 09:00:00',
  };
  return { ...Object.fromEntries(COLUMNS.map((column) => [column, null])), ...usual, city_id: '1', ...fields };
}

export function toText(rows, { separator = '\t', none = 'null', columns = COLUMNS, cell = (text) => text } = {}) {
  return rows.map((row) => `${columns.map((column) => cell(row[column] ?? none, column)).join(separator)}\n`).join('');
}

/** Computes in this process. Each file is text or bytes, or a list of those. */
export function computeFrom(contents, params = {}, timeZone = 'Asia/Shanghai') {
  const scratch = scratchFolder();
  const files = { actions: [], cities: [], products: [], users: [] };
  for (const [kind, content] of Object.entries(contents)) {
    files[kind] = [content].flat().map((part, index) => {
      const name = `${kind}${index || ''}.txt`;
      // DuckDB would take these characters for a pattern, or for the end of a literal.
      const path = join(scratch, `[it's] ${name}`);
      writeFileSync(path, part);
      return { path, name };
    });
  }
  const limits = { scratch, memoryMb: 256, threads: 2 };
  return compute({ files, params: shopParamsSchema.parse(params), timeZone, maxUnpackedBytes: 2 ** 30, limits });
}

export async function resultsOf(contents, params?, timeZone?) {
  return (await computeFrom(contents, params, timeZone)).results;
}
