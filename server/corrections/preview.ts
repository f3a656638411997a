import { rejectedIn } from '@/lib/click';
import { ALL_DAYS, formatDay } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import { diffRules } from '@/lib/rules/changes';
import type { Preview } from '@/lib/schemas/corrections';
import { scanLog } from '@/server/click-log/scan';
import { TextSet } from '@/server/columns/text-set';
import { getRules } from '@/server/store/control';
import { AdChanges, impressionChanges, sumAmounts } from '@/server/store/corrections/changes';
import { findImport } from '@/server/store/corrections/imports';
import { findAdvertisers, sumByAdvertiser, withBillable } from '@/server/store/corrections/reports';
import { loadTerms } from '@/server/store/terms/terms';
import { adChangeOf } from './change-clicks';
import { checkRequest, type Context, type CorrectionRequest } from './check';
import { History } from './history';
import { findReach, judgeInParts, LIMITS, type Limits } from './reach';
import { needsSettling, planSettlement } from './settle';
import { CostChanges, priceChanges } from './spend-change';
import { eventsOf, findRulesAfter } from './start';

const USERS_PER_READ = 1000;

/** What the correction would change if it ran now. It changes nothing. */
export async function previewCorrection(
  context: Context,
  request: CorrectionRequest,
  limits: Limits = LIMITS,
): Promise<Preview> {
  const { store } = context;
  const draft = await checkRequest(context, request);
  const history = await store.read(async (db) => History.read(db, store.calendar, draft, await eventsOf(db, draft)));
  const effect = { clicks: 0, users: 0, blocked: 0, unblocked: 0, rejected: 0, overCap: 0 };
  const byVerdict: Preview['byVerdict'] = {};
  const [changes, costs] = [new AdChanges(), new CostChanges()];
  // A user who shares an IP or a click id with others may be in several parts.
  const seen = new TextSet();
  await judgeInParts(context, history, await findReach(context, history), limits, async (stretch) => {
    const isNew = ({ id }: { id: string }): boolean => seen.find(id) < 0;
    const clicks = stretch.changes.filter(({ owner, verdict, logged }) => verdict !== logged && isNew(owner));
    const reported = clicks.filter(({ changesCounts }) => changesCounts);
    for (const click of reported) {
      const change = adChangeOf(click);
      changes.add(change);
      costs.add(click, change.counted!);
      byVerdict[click.logged!] = (byVerdict[click.logged!] ?? 0) + 1;
    }
    const owners = new Set(reported.map(({ owner }) => owner));
    effect.clicks += reported.length;
    effect.users += owners.size;
    for (const [user, overCap] of stretch.replay.overCap) if (isNew(user)) effect.overCap += overCap;
    const users = [...new Set([...stretch.unsettled, ...owners])].filter(isNew);
    const changing = { clicks: new Set(clicks), areWritten: false, costs };
    for (let start = 0, settled = users.filter(needsSettling); start < settled.length; start += USERS_PER_READ) {
      const some = settled.slice(start, start + USERS_PER_READ);
      const { owed, blocked, unblocked } = await store.read((db) => planSettlement(db, stretch, some, changing));
      for (const change of owed) changes.add(change);
      effect.blocked += blocked;
      effect.unblocked += unblocked;
    }
    for (const { id } of users) seen.numberOf(id);
  });

  const { importId, daysNotJudged, conversions } = draft.selection;
  if (importId !== undefined && !draft.basis!.repeats) {
    effect.rejected = rejectedIn((await store.read((db) => findImport(db, importId)))!.totals!);
    const wants = ({ source }: { source: string }): boolean => source === importId;
    await scanLog(context, { days: ALL_DAYS, logEnd: Infinity, kinds: ['impressions'], wants }, (row) => {
      for (const change of impressionChanges(row)) changes.add(change);
    });
  }
  return store.read(async (db) => {
    const [present, settings] = [await getRules(db), await findRulesAfter(db, store.calendar, draft)];
    const byAd = changes.list();
    const advertisers = await findAdvertisers(db, [...byAd, ...costs.list()]);
    const days = [...groupItems(byAd, ({ day }) => day)].sort(([a], [b]) => a - b);
    return {
      ...{ id: null, ...effect, byVerdict, daysNotJudged, conversions },
      change: withBillable(sumAmounts(byAd)),
      advertisers: sumByAdvertiser(byAd, advertisers, 'billable'),
      money: priceChanges(await loadTerms(db), byAd, costs, advertisers),
      rows: days.flatMap(([day, rows]) =>
        sumByAdvertiser(rows, advertisers, 'name').map((row) => ({ date: formatDay(day), ...row })),
      ),
      rules: settings && diffRules(present, { ...present, ...settings }),
    };
  });
}
