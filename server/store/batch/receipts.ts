import { conversionSummary, type Summary } from '@/lib/click';
import { retryIfTaken } from '@/server/store/engines/failures';
import { join, raw, type Session, sql } from '@/server/store/session';

export interface Receipt {
  key: string;
  bodyHash: string;
  summary: Summary;
}

/** Receipts and imports keep the conversions of a summary in these columns, which are null where none were read. */
export const CONVERSION_COLUMNS = raw(
  'conversions_accepted AS accepted, conversions_duplicates AS duplicates, conversions_rejected AS rejectedConversions',
);
export type ConversionColumns = Record<'accepted' | 'duplicates' | 'rejectedConversions', number | null>;

export function withConversions<Row extends ConversionColumns>({
  accepted,
  duplicates,
  rejectedConversions,
  ...rest
}: Row): Omit<Row, keyof ConversionColumns> & Pick<Summary, 'conversions'> {
  return accepted === null
    ? rest
    : { ...rest, conversions: conversionSummary(accepted, duplicates!, rejectedConversions!) };
}

export async function getReceipts(db: Session, keys: string[]): Promise<Map<string, Receipt>> {
  if (keys.length === 0) return new Map();
  const rows = await db.rows<Summary & ConversionColumns & { requestKey: string; bodyHash: string }>(sql`
    SELECT request_key AS requestKey, body_hash AS bodyHash,
      counted + filtered + rejected AS received, counted, filtered, rejected, impressions, skipped, ${CONVERSION_COLUMNS}
    FROM receipts WHERE request_key IN (${join(keys)})`);
  return new Map(
    rows.map(withConversions).map(({ requestKey: key, bodyHash, ...summary }) => [key, { key, bodyHash, summary }]),
  );
}

export async function addReceipts(db: Session, receipts: Receipt[]): Promise<void> {
  if (receipts.length === 0) return;
  const rows = receipts.map(
    ({ key, bodyHash, summary }) =>
      sql`(${key}, ${bodyHash}, ${summary.counted}, ${summary.filtered}, ${summary.rejected},
        ${summary.impressions}, ${summary.skipped}, ${Date.now()}, ${summary.conversions?.accepted ?? null},
        ${summary.conversions?.duplicates ?? null}, ${summary.conversions?.rejected ?? null})`,
  );
  await db
    .run(
      sql`INSERT INTO receipts (request_key, body_hash, counted, filtered, rejected, impressions, skipped, created_at,
          conversions_accepted, conversions_duplicates, conversions_rejected)
        VALUES ${join(rows)}`,
    )
    .catch(retryIfTaken);
}
