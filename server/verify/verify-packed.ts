import { weekOf } from '@/lib/days';
import { rowsOf } from '@/server/columns/sums';
import type { Session } from '@/server/store/session';
import { findPacked, PACKED_TABLES, readPacked } from '@/server/store/sums/packed-sums';
import { scanTable } from '@/server/store/verify/stored-rows';
import { Comparison } from './comparison';
import type { Findings } from './findings';
import { nameDifferences } from './name-differences';

/** Compares the packed copies of a week and of its days with their rows. Copies that are out of date are never read. */
export async function verifyPacked(db: Session, week: number, findings: Findings): Promise<void> {
  for (const table of PACKED_TABLES) {
    for (const span of await findPacked(db, table, weekOf(week))) {
      const comparison = new Comparison({ ...table, name: `packed_sums.${table.name}` });
      const addBothSides = async (): Promise<void> => {
        for await (const part of readPacked(db, table, span)) {
          for (const row of rowsOf(part).slice())
            comparison.add('stored', row.slice(0, table.keys.length), row.slice(table.keys.length));
        }
        for (let day = span.from; day <= span.to; day++) {
          await scanTable(db, table, { from: day, to: day }, ([, ...key], values) =>
            comparison.add('expected', [span.from, ...key], values),
          );
        }
      };
      await addBothSides();
      await nameDifferences(db, span.from, [comparison], addBothSides, findings);
    }
  }
}
