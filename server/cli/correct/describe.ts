import type { CorrectionKind } from '@/lib/corrections';
import type { Correction, Preview } from '@/lib/schemas/corrections';
import { printTable } from '@/server/export/print';

const VERBS: Record<CorrectionKind, string> = {
  restore: 'restored',
  void: 'voided',
  undo: 'put back',
  import_undo: 'taken out or changed',
  rule_undo: 'changed',
};

const SHOWN_ADVERTISERS = 10;
const PREVIEW_COLUMNS = ['date', 'advertiser', 'counted', 'filtered', 'owed', 'billable', 'impressions'];

function describeEffect(kind: CorrectionKind, effect: Correction | Preview): string[] {
  const { clicks, users, blocked, unblocked, rejected, overCap, change } = effect;
  const { daysNotJudged, conversions = 0 } = 'selection' in effect ? effect.selection : effect;
  const others: [string, number][] = [
    ['Users blocked', blocked],
    ['Users unblocked', unblocked],
    ['Rejected lines taken out', rejected],
    ['Conversions taken out', conversions],
    ['Impressions taken out', -change.impressions],
    ['Clicks that stay filtered because of the daily cap', overCap],
  ];
  const byAdvertiser = (effect.advertisers ?? []).filter(
    ({ advertiser, billable }) => advertiser !== null && billable !== 0,
  );
  return [
    `  Change in billable clicks: ${change.billable}`,
    ...byAdvertiser.slice(0, SHOWN_ADVERTISERS).map(({ advertiser, billable }) => `    ${advertiser}: ${billable}`),
    `  Clicks ${VERBS[kind]}: ${clicks}`,
    `  Their users: ${users}`,
    ...others.flatMap(([label, amount]) => (amount ? `  ${label}: ${amount}` : [])),
    ...(daysNotJudged
      ? [`  Not judged again, because the log does not wholly cover them: ${daysNotJudged.join(', ')}`]
      : []),
  ];
}

export function describeCorrection(correction: Correction): string {
  const { id, kind, state } = correction;
  const heading = `Correction ${id} ${state === 'done' ? 'is done' : 'has not been completed'}.`;
  return [heading, ...describeEffect(kind, correction)].join('\n');
}

export function describeProgress({ id, state, progress }: Correction): string {
  if (state === 'waiting') return `Correction ${id} waits for its turn.`;
  return `Correction ${id} is ${state === 'planning' ? 'finding' : 'changing'} its clicks: ${Math.floor(progress * 100)}%`;
}

export async function printPreview(kind: CorrectionKind, preview: Preview): Promise<void> {
  console.log(['This is what would happen.', ...describeEffect(kind, preview)].join('\n'));
  if (preview.money) {
    const { spend, currency, leavesOutConversions } = preview.money;
    console.log(
      `  Change in spend, before budgets${leavesOutConversions ? ' and without cpa' : ''}: ${spend} ${currency}`,
    );
  }
  if (preview.rules) console.log(`  Settings put back: ${JSON.stringify(preview.rules)}`);
  if (preview.rows.length > 0) {
    console.log('');
    await printTable('table', { columns: PREVIEW_COLUMNS.map((key) => ({ key })), rows: preview.rows, lang: 'en' });
  }
  console.log('\nNothing was changed.');
}
