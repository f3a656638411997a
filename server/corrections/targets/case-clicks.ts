// The target of the void of a suspect case: exactly the entries of the log that the scan named, and no other click of
// the same users.
import { VOIDED } from '@/lib/corrections';
import { NumberSet } from '@/server/columns/number-set';
import type { Target } from '@/server/corrections/target';
import { COUNTED } from '@/server/store/click-log/entries';
import type { Session } from '@/server/store/session';
import { readCaseClicks } from '@/server/store/suspects/case-clicks';
import { findLostDays, getCase } from '@/server/store/suspects/cases';

export async function targetCase(db: Session, caseId: number, logEnd: number): Promise<Target> {
  const { firstDay, lastDay } = await getCase(db, caseId);
  const days = { from: firstDay, to: lastDay };
  const lost = new Set(await findLostDays(db, days));
  const inQuestion = new NumberSet();
  for (const entry of (await readCaseClicks(db, caseId)).entry) inQuestion.add(entry);
  return {
    scope: { days, logEnd, wants: ({ day }) => !lost.has(day) },
    selects: (row, index) => inQuestion.has(row.number(index)) && row.verdict(index) === COUNTED,
    newVerdict: () => VOIDED,
  };
}
