// Every batch adds a row, however few its clicks. Once small rows are folded, they are merged into large ones.
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { byName } from '@/lib/fields';
import { groupItems } from '@/lib/group-items';
import { concatenateTexts, noTexts } from '@/server/columns/encoded-texts';
import { ATTRIBUTED_BELOW } from '@/server/store/conversions/progress';
import { listUnfinished, NO_CORRECTION_RUNS } from '@/server/store/corrections/corrections';
import { lockClickLog } from '@/server/store/fold/position';
import { partBySending } from '@/server/store/output/topic';
import { type Session, sql } from '@/server/store/session';
import {
  copyFacts,
  DETAIL_NAMES,
  emptyFacts,
  packVerdicts,
  unpackEncodedDetails,
  unpackFacts,
  unpackVerdicts,
} from './entries';
import {
  deleteLogRows,
  findLogRows,
  inReadableGroups,
  insertLogRow,
  type LogRow,
  MAX_ROW_BYTES,
  packEntries,
  readLogRows,
  type WholeRow,
} from './rows';

/** A merge rewrites the earlier small row too, so it waits until that is worth doing. */
const MIN_ROWS = 8;

/** Lists of rows that would each make one row. */
export async function findRowsToMerge(db: Session): Promise<LogRow[][]> {
  const small = await findLogRows(
    db,
    sql`unpacked_bytes < ${MAX_ROW_BYTES / 2} AND id < (SELECT MAX(next_entry) FROM fold_position)
      AND id < ${ATTRIBUTED_BELOW} AND ${NO_CORRECTION_RUNS}`,
  );
  return (await partBySending(db, small))
    .flatMap((part) => [...groupItems(part, ({ day, kind, source }) => `${day} ${kind} ${source}`).values()])
    .filter((rows) => rows.length >= MIN_ROWS)
    .flatMap((rows) => [...inReadableGroups(rows, MAX_ROW_BYTES)])
    .filter((rows) => rows.length > 1);
}

/** Does nothing if another instance has changed any of the rows since they were listed. */
export async function mergeLogRows(db: Session, listed: LogRow[]): Promise<void> {
  await lockClickLog(db);
  if ((await listUnfinished(db)).length > 0) return;
  if (!(await partBySending(db, listed)).some((part) => part.length === listed.length)) return;
  const ids = listed.map(({ id }) => id);
  const rows = await readLogRows(db, ids);
  if (listed.some(({ revision }, index) => rows[index]?.revision !== revision)) return;
  const merged = await concatenate(rows);
  await deleteLogRows(db, ids);
  await insertLogRow(db, merged);
}

async function concatenate(rows: WholeRow[]): Promise<WholeRow> {
  const [first] = rows as [WholeRow];
  const length = rows.reduce((sum, { entries }) => sum + entries, 0);
  const facts = emptyFacts(length);
  const details: ReturnType<typeof unpackEncodedDetails>[] = [];
  const names: string[] = [];
  const indexes = new Uint8Array(length);
  let start = 0;
  for (const row of rows) {
    const part = unpackFacts(row.facts, row.entries);
    part.offset = part.offset.map((offset) => offset + row.id - first.id);
    copyFacts(part, facts, start);
    details.push(unpackEncodedDetails(row.details, row.entries));
    const verdicts = unpackVerdicts(row.verdicts, row.entries);
    const renumbered = verdicts.names.map((name) =>
      names.includes(name) ? names.indexOf(name) : names.push(name) - 1,
    );
    indexes.set(
      verdicts.indexes.map((index) => renumbered[index]!),
      start,
    );
    start += row.entries;
    await yieldTurn();
  }
  const allDetails = byName(DETAIL_NAMES, (name) =>
    concatenateTexts(details.map((part, at) => part[name] ?? noTexts(rows[at]!.entries))),
  );
  return {
    ...first,
    ...(await packEntries(facts, allDetails)),
    verdicts: await packVerdicts({ names, indexes }),
    writtenAt: Math.max(...rows.map(({ writtenAt }) => writtenAt)),
  };
}
