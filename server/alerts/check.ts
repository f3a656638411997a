import { MINUTE_MS } from '@/lib/days';
import type { Runtime } from '@/server/runtime';
import { raiseAlerts, withoutRecent } from '@/server/store/alerts/alerts';
import { getAlertRules } from '@/server/store/alerts/rules';
import { findAll } from './findings';
import { describeTopic } from './wording';

/** Raises what the rules find, and resolves to how many alerts that was. Every instance may do so at once. */
export async function checkAlerts({ store, log }: Runtime, now: number): Promise<number> {
  const { findings, since } = await store.read(async (db) => {
    const saved = await getAlertRules(db);
    const since = now - saved.rules.cooldownMinutes * MINUTE_MS;
    return { findings: await withoutRecent(db, await findAll(db, store.calendar, saved, now), since), since };
  });
  if (findings.length === 0) return 0;
  const raised = await store.write((db) => raiseAlerts(db, findings, now, since));
  for (const finding of raised) log.info({ alert: finding.kind }, describeTopic(finding, 'en'));
  return raised.length;
}
