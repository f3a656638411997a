// A case's clicks in question. They are kept by their numbers in the log, so a void changes exactly what the admin saw.
import { ColumnReader, ColumnWriter } from '@/server/store/click-log/packed-columns';
import { type Session, sql } from '@/server/store/session';

const CLICKS_PER_PART = 50_000;
const COLUMN_NAMES = ['entry', 'time', 'member'] as const;

/** `entry` is the click's number in the log, and `member` an index into the case's users. */
export type StoredCaseClicks = Record<(typeof COLUMN_NAMES)[number], Float64Array>;

function emptyClicks(length: number): StoredCaseClicks {
  return Object.fromEntries(COLUMN_NAMES.map((name) => [name, new Float64Array(length)])) as StoredCaseClicks;
}

export async function replaceCaseClicks(db: Session, caseId: number, clicks: StoredCaseClicks): Promise<void> {
  await db.models.suspectClicks.deleteMany({ where: { caseId } });
  const { length } = clicks.entry;
  for (let start = 0, part = 0; start < length; start += CLICKS_PER_PART, part++) {
    const end = Math.min(length, start + CLICKS_PER_PART);
    const writer = new ColumnWriter();
    for (const name of COLUMN_NAMES) writer.numbers(clicks[name].subarray(start, end));
    await db.run(sql`
      INSERT INTO suspect_clicks (case_id, part, entries, packed)
      VALUES (${caseId}, ${part}, ${end - start}, ${await writer.finish()})`);
  }
}

export async function readCaseClicks(db: Session, caseId: number): Promise<StoredCaseClicks> {
  const parts = await db.rows<{ entries: number; packed: Uint8Array }>(
    sql`SELECT entries, packed FROM suspect_clicks WHERE case_id = ${caseId} ORDER BY part`,
    ['packed'],
  );
  const clicks = emptyClicks(parts.reduce((sum, { entries }) => sum + entries, 0));
  let start = 0;
  for (const { entries, packed } of parts) {
    const reader = new ColumnReader(packed);
    for (const name of COLUMN_NAMES) reader.numbers(clicks[name].subarray(start, start + entries));
    reader.end();
    start += entries;
  }
  return clicks;
}
