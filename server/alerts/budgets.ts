// Alerts about budgets. They name no amount, because anybody in a webhook's chat can read them.
import { createHash } from 'node:crypto';
import type { BudgetFinding } from '@/lib/alerts';
import { BUDGET_LEVELS, BUDGET_PERIODS } from '@/lib/budgets';
import { formatDay, monthOf } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import type { Budgets } from '@/server/budgets/budgets';
import { hasReached, type Standing } from '@/server/budgets/standing';
import type { Runtime } from '@/server/runtime';
import { raiseAlert } from '@/server/store/alerts/alerts';
import { getAlertRules, lockAlertRules } from '@/server/store/alerts/rules';
import { findReportedLevels, saveReportedLevels } from '@/server/store/budgets/budgets';
import type { Session } from '@/server/store/session';
import { describeTopic } from './wording';

/** For each level. When many budgets run out together, the largest are named, and the last alert counts the rest. */
const MOST_NAMED = 5;

interface Reached {
  id: string;
  lastDay: number;
  percent: number;
  amount: bigint;
  finding: BudgetFinding;
}

/** Reports each level of each budget once, and resolves to how many alerts that was. Every instance may do so at once. */
export async function raiseBudgetAlerts(
  { store, log }: Runtime,
  budgets: Budgets,
  now: number,
  signal: AbortSignal = new AbortController().signal,
): Promise<number> {
  if (!(await store.read(getAlertRules)).rules.budget.enabled) return 0;
  const reached = await budgets.read(now, signal, listReached);
  if (reached.length === 0 || (await store.read((db) => notReported(db, reached))).length === 0) return 0;
  const raised = await store.write(async (db) => {
    // An instance that found the same waits here, and then sees that it is reported.
    await lockAlertRules(db);
    const fresh = (await notReported(db, reached)).sort((a, b) => Number(b.amount - a.amount));
    await saveReportedLevels(db, fresh, store.calendar.dayOf(now));
    const findings = [...groupItems(fresh, ({ percent }) => percent).values()].flatMap((group) =>
      group
        .slice(0, MOST_NAMED)
        .map(({ finding }, at) => ({ ...finding, others: at === MOST_NAMED - 1 ? group.length - MOST_NAMED : 0 })),
    );
    for (const finding of findings) await raiseAlert(db, finding, now);
    return findings;
  });
  for (const finding of raised) log.info({ alert: finding.kind }, describeTopic(finding, 'en'));
  return raised.length;
}

/** The highest level of each budget. A budget of 0 is a pause that somebody chose, and so is no news. */
function listReached({ today, budgets }: Standing): Reached[] {
  return budgets.flatMap(({ ad, advertiser, ...periods }) =>
    BUDGET_PERIODS.flatMap((period): Reached | [] => {
      const amount = periods[period].budget;
      const percent = BUDGET_LEVELS.findLast((level) => hasReached(periods[period], level));
      if (!amount || !percent) return [];
      const lastDay = period === 'daily' ? today : monthOf(today).to;
      // With its amount in the id, a budget that was raised is reported again.
      const id = createHash('sha256')
        .update(`${lastDay} ${period} ${amount} ${ad?.ad} ${advertiser}`)
        .digest('base64url');
      const finding: BudgetFinding = {
        kind: percent === 100 ? 'budget_exhausted' : 'budget_low',
        ...{ percent, period, date: formatDay(today) },
        ...{ adId: ad?.adId ?? null, adName: ad?.name ?? null, advertiser, others: 0 },
      };
      return { id, lastDay, percent, amount, finding };
    }),
  );
}

async function notReported(db: Session, reached: Reached[]): Promise<Reached[]> {
  const reported = await findReportedLevels(db, [...new Set(reached.map(({ lastDay }) => lastDay))]);
  return reached.filter(({ id, percent }) => percent > (reported.get(id) ?? 0));
}
