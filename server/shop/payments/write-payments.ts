// Writes a visit log's payments as a file of conversions.
import { Engine } from '@/server/duckdb/engine';
import { literal } from '@/server/duckdb/literals';
import type { Job } from '@/server/shop/job';
import { loadFiles } from '@/server/shop/load/load-files';
import { Progress } from '@/server/shop/progress';

export interface PaymentsJob extends Job {
  payments: { path: string; advertiser: string | undefined };
}

export interface WrittenPayments {
  written: number;
  withoutUser: number;
  badRows: number;
}

const IS_PAYMENT = `regexp_matches(concat(pay_category_ids, pay_product_ids), '[\\pL\\pN]')`;
/** A log has no order ids. This one is the same whichever file or data set holds the row. */
const ORDER_ID = `'shop-' || md5(concat_ws(chr(31), session_id, time, coalesce(pay_category_ids, ''), coalesce(pay_product_ids, '')))[1:20]`;

export async function writePayments(job: PaymentsJob): Promise<WrittenPayments> {
  const { path, advertiser } = job.payments;
  const engine = await Engine.open(job.limits);
  try {
    const { badRows } = await loadFiles(engine, job, new Progress(engine));
    await engine.run(`
      COPY (
        SELECT strftime(make_timestamp(time * 1000), '%Y-%m-%dT%H:%M:%S.%gZ') AS time, user_id, ${ORDER_ID} AS order_id
          ${advertiser === undefined ? '' : `, ${literal(advertiser)} AS advertiser`}
        FROM all_visits WHERE ${IS_PAYMENT} AND user_id IS NOT NULL ORDER BY position
      ) TO ${literal(path)} (FORMAT csv, HEADER)`);
    const [counts] = await engine.rows<Omit<WrittenPayments, 'badRows'>>(
      `SELECT count(user_id) AS written, count(*) - count(user_id) AS withoutUser FROM all_visits WHERE ${IS_PAYMENT}`,
    );
    return { ...counts!, badRows: badRows.count };
  } finally {
    engine.close();
  }
}
