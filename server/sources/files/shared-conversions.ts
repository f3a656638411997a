// Finds the imports of conversions that a corrected file replaces.
import type { Conversion } from '@/lib/conversions';
import { ConversionReading } from '@/server/input/reading';
import { listImportedConversions } from '@/server/store/corrections/imports';
import type { Store } from '@/server/store/store';
import { type CheckedFile, readRows } from './checked-file';

const ROWS_PER_READ = 20_000;

/** What a corrected value leaves as it was. */
function keyOf({ orderId, clickId, user, time }: Pick<Conversion, 'orderId' | 'clickId' | 'user' | 'time'>): string {
  return JSON.stringify(orderId ?? (clickId === null ? [user, time] : [clickId]));
}

/** The imports most of whose conversions are in the files. One that also has clicks is never among them. */
export async function findImportsOfConversions(store: Store, files: CheckedFile[]): Promise<string[]> {
  const keys = new Set<string>();
  for (const checked of files.filter(({ file }) => file.holds === 'conversions')) {
    await readRows(checked, (reading) => {
      if (reading instanceof ConversionReading) keys.add(keyOf(reading.conversion));
    });
  }
  // Each conversion in the files is a vote for its import, and each other one a vote against it.
  const votes = new Map<string, number>();
  for (let after = -1; keys.size > 0;) {
    const rows = await store.read((db) => listImportedConversions(db, after, ROWS_PER_READ));
    for (const row of rows) votes.set(row.source, (votes.get(row.source) ?? 0) + (keys.has(keyOf(row)) ? 1 : -1));
    if (rows.length < ROWS_PER_READ) break;
    after = rows.at(-1)!.id;
  }
  return [...votes].flatMap(([source, lead]) => (lead > 0 ? source : []));
}
