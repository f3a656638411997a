// An order counts once. Among the conversions that may be one order, this decides which counts, and gives each its state.
import type { Calendar } from '@/lib/calendar';
import type { UnattributedReason } from '@/lib/conversions';
import { DAY_MS } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import { AdOwners } from './advertisers';
import { type FoundClick, saveConversions, type StoredConversion, toCells } from './rows';
import { adjustSums } from './sums';
import type { Session } from '@/server/store/session';

/** Why the conversion cannot be credited to this click, or null if it can. */
export function reasonAgainst(
  { time, windowDays }: StoredConversion,
  click: Pick<FoundClick, 'time' | 'billable'>,
): UnattributedReason | null {
  if (click.time > time) return 'before_click';
  if (click.time < time - windowDays * DAY_MS) return 'outside_window';
  return click.billable ? null : 'not_billable';
}

/** A click that was found by its user, and cannot be credited, does not say whose order it is. */
export function hasOwnClick(conversion: StoredConversion): boolean {
  const { click, clickId, user } = conversion;
  return click !== null && (clickId !== null || user === null || reasonAgainst(conversion, click) === null);
}

/** Gives the conversions with their states. They must be all that have their `orderKey`s, oldest first. */
export async function decideStates(
  db: Session,
  calendar: Calendar,
  conversions: StoredConversion[],
): Promise<StoredConversion[]> {
  const groups = [...groupItems(conversions, ({ orderKey }) => orderKey).values()];
  const contested = groups.filter((group) => group.length > 1);
  const owners = contested.length > 0 ? await AdOwners.of(db, calendar, contested.flat()) : undefined;
  return groups.flatMap((group) => (group.length > 1 ? decideGroup(group, owners!) : withState(group[0]!)));
}

function decideGroup(group: StoredConversion[], owners: AdOwners): StoredConversion[] {
  const byMatch = new Map<string, StoredConversion>();
  const byAdvertiser = new Map<string | null, StoredConversion>();
  const firsts = group.map((conversion) => {
    const advertisers = owners.namedBy(conversion, hasOwnClick(conversion));
    const first = byMatch.get(conversion.matchKey) ?? advertisers.map((name) => byAdvertiser.get(name)).find(Boolean);
    byMatch.set(conversion.matchKey, first ?? conversion);
    if (!first) for (const name of advertisers) byAdvertiser.set(name, conversion);
    return first ?? conversion;
  });
  // It is the order that was withdrawn, so none of its copies may count in its place.
  const withdrawn = new Set(firsts.filter((_, index) => group[index]!.withdrawn));
  return group.map((conversion, index) => {
    const decided = { ...conversion, withdrawn: withdrawn.has(firsts[index]!) };
    return firsts[index] === conversion ? withState(decided) : { ...decided, state: 'duplicate', reason: null };
  });
}

function withState(conversion: StoredConversion): StoredConversion {
  const { withdrawn, click, searchedIn } = conversion;
  if (withdrawn) return { ...conversion, state: 'withdrawn', reason: null };
  const reason = click ? reasonAgainst(conversion, click) : searchedIn === 0 ? 'pending' : 'no_click';
  return { ...conversion, state: reason ? 'unattributed' : 'attributed', reason };
}

/**
 * Stores a change of some conversions, with what follows for the others of their orders and for the sums. `stored` are
 * all that have their `orderKey`s, read after `lockAttribution`.
 */
export async function saveChanged(
  db: Session,
  calendar: Calendar,
  stored: StoredConversion[],
  change: (conversion: StoredConversion) => StoredConversion,
): Promise<void> {
  const before = new Map(stored.map((conversion) => [conversion.id, conversion]));
  const changed = (await decideStates(db, calendar, stored.map(change))).filter((conversion) => {
    const cells = toCells(before.get(conversion.id)!);
    return toCells(conversion).some((cell, index) => cell !== cells[index]);
  });
  await saveConversions(db, changed);
  await adjustSums(
    db,
    changed.map(({ id }) => before.get(id)!),
    changed,
  );
}
