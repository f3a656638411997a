// The rejections of Kafka records, which can be read again.
import { chunksOf } from '@/server/store/bulk';
import { parseKafkaSource } from '@/server/store/kafka/offsets';
import { join, raw, type Session, sql } from '@/server/store/session';

/** Stands in place of the hash of a rejection whose record the consumer has read, or will read, a second time. */
export const READ_TWICE = 'read twice';
const IDS_PER_STATEMENT = 500;

export interface KeptRejection {
  id: number;
  /** Undefined for a damaged batch, which is one rejection for many offsets. */
  offset: number | undefined;
  rejectedAt: number;
  /** Null in a rejection that release 1.0.0 stored. */
  recordHash: string | null;
}

export async function listRejectingPartitions(db: Session): Promise<{ topic: string; partition: number }[]> {
  const groups = await db.models.rejection.groupBy({
    by: 'source',
    where: { source: { startsWith: 'kafka:' } },
    orderBy: { source: 'asc' },
  });
  return groups.flatMap(({ source }) => parseKafkaSource(source) ?? []);
}

export async function getNewestRejectionId(db: Session): Promise<number> {
  return Number((await db.models.rejection.aggregate({ _max: { id: true } }))._max.id ?? 0);
}

/** Oldest first, and without their texts. */
export async function listKeptRejections(db: Session, source: string, throughId?: number): Promise<KeptRejection[]> {
  const rows = await db.models.rejection.findMany({
    where: { source, id: { lte: throughId } },
    select: { id: true, position: true, rejectedAt: true, recordHash: true },
    orderBy: { id: 'asc' },
  });
  return rows.map(({ id, position, rejectedAt, recordHash }) => {
    const offset = /^offset (\d+)/.exec(position)?.[1];
    return { id: Number(id), offset: offset ? Number(offset) : undefined, rejectedAt: Number(rejectedAt), recordHash };
  });
}

export async function getRejectionTexts(db: Session, ids: number[]): Promise<Map<number, string>> {
  const texts = new Map<number, string>();
  for (const group of chunksOf(ids, IDS_PER_STATEMENT)) {
    const rows = await db.models.rejection.findMany({ where: { id: { in: group } }, select: { id: true, text: true } });
    for (const { id, text } of rows) texts.set(Number(id), text);
  }
  return texts;
}

/** Call when a position is set by hand. The count reads the records from `offset` on, so nothing else may. */
export async function markReadTwice(db: Session, source: string, offset: number): Promise<void> {
  const ids = (await listKeptRejections(db, source)).filter((row) => (row.offset ?? -1) >= offset).map(({ id }) => id);
  for (const group of chunksOf(ids, IDS_PER_STATEMENT)) {
    await db.models.rejection.updateMany({ where: { id: { in: group } }, data: { recordHash: READ_TWICE } });
  }
}

/**
 * Deletes all of the rejections, or none if one of them is gone or has been marked as read twice. The rows stay locked,
 * so a second writer with the same rows waits here and then gets false.
 */
export async function takeRejections(db: Session, ids: number[]): Promise<boolean> {
  const groups = [
    ...chunksOf(
      ids.toSorted((a, b) => a - b),
      IDS_PER_STATEMENT,
    ),
  ];
  for (const group of groups) {
    const rows = await db.rows<{ recordHash: string | null }>(
      sql`SELECT record_mark AS recordHash FROM rejections WHERE id IN (${join(group)}) ${raw(db.dialect.forUpdate)}`,
    );
    if (rows.length < group.length || rows.some(({ recordHash }) => recordHash === READ_TWICE)) return false;
  }
  for (const group of groups) await db.models.rejection.deleteMany({ where: { id: { in: group } } });
  return true;
}

/** The totals of clicks never held these. */
export async function countRejectedConversions(db: Session, ids: number[]): Promise<number> {
  let count = 0;
  for (const group of chunksOf(ids, IDS_PER_STATEMENT))
    count += await db.models.rejection.count({ where: { id: { in: group }, isConversion: true } });
  return count;
}

/** Call in the transaction that took the rejections, with the control row locked. */
export async function countAsReread(db: Session, lines: number): Promise<void> {
  await db.models.totals.update({
    where: { id: 1 },
    data: { rejected: { decrement: lines }, reread: { increment: lines } },
  });
}

/** Since the store was made. */
export async function getRereadLines(db: Session): Promise<number> {
  return Number((await db.models.totals.findUniqueOrThrow({ where: { id: 1 }, select: { reread: true } })).reread);
}
