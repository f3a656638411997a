// What the optional rules remember. It is read and written with the control row locked.
import { groupItems } from '@/lib/group-items';
import { mapRows } from '@/server/columns/sliceable';
import { type BulkTable, lookUp, upsert } from '@/server/store/bulk';
import { deleteByKeys } from '@/server/store/delete-by-keys';
import { type Session, sql } from '@/server/store/session';

export interface LastClick {
  user: string;
  ad: number;
  time: number;
}

export interface IpUser {
  day: number;
  ip: string;
  user: string;
}

export interface RuleCounter {
  /** Empty for a counter that all users share. */
  user: string;
  counterKey: string;
  /** The latest day of its clicks. It is pruned with that day's counters. */
  day: number;
  amount: number;
}

type UserAndAd = Pick<LastClick, 'user' | 'ad'>;
type CounterId = Pick<RuleCounter, 'user' | 'counterKey'>;

const RULE_COUNTERS: BulkTable = {
  name: 'rule_counters',
  columns: { user_id: 'key', rule_name: 'key', counter_key: 'key', day: 'int', amount: 'int' },
  set: ['day', 'amount'],
};
const LAST_CLICKS: BulkTable = {
  name: 'last_clicks',
  columns: { user_id: 'key', ad_id: 'int', clicked_at: 'int', written_at: 'int' },
  set: ['clicked_at', 'written_at'],
};
const IP_USERS: BulkTable = { name: 'ip_users', columns: { day: 'int', ip: 'key', user_id: 'key' } };

export function getLastClicks(db: Session, pairs: UserAndAd[]): Promise<LastClick[]> {
  return lookUp(
    db,
    { user_id: 'key', ad_id: 'int' },
    mapRows(pairs, ({ user, ad }) => [user, ad]),
    (keys) => sql`
      SELECT l.user_id AS user, l.ad_id AS ad, l.clicked_at AS time
      FROM ${keys} last_clicks l ON l.user_id = j.user_id AND l.ad_id = j.ad_id`,
  );
}

export function saveLastClicks(db: Session, clicks: LastClick[]): Promise<void> {
  const now = Date.now();
  return upsert(
    db,
    LAST_CLICKS,
    mapRows(clicks, ({ user, ad, time }) => [user, ad, time, now]),
  );
}

export function getIpUsers(db: Session, ipDays: Pick<IpUser, 'day' | 'ip'>[]): Promise<IpUser[]> {
  return lookUp(
    db,
    { day: 'int', ip: 'key' },
    mapRows(ipDays, ({ day, ip }) => [day, ip]),
    (keys) => sql`SELECT i.day, i.ip, i.user_id AS user FROM ${keys} ip_users i ON i.day = j.day AND i.ip = j.ip`,
  );
}

export function addIpUsers(db: Session, users: IpUser[]): Promise<void> {
  return upsert(
    db,
    IP_USERS,
    mapRows(users, ({ day, ip, user }) => [day, ip, user]),
  );
}

export function getRuleCounters(db: Session, rule: string, counters: CounterId[]): Promise<RuleCounter[]> {
  return lookUp(
    db,
    { user_id: 'key', counter_key: 'key' },
    mapRows(counters, ({ user, counterKey }) => [user, counterKey]),
    (keys) => sql`
      SELECT c.user_id AS user, c.counter_key AS counterKey, c.day, c.amount
      FROM ${keys} rule_counters c ON c.user_id = j.user_id AND c.rule_name = ${rule} AND c.counter_key = j.counter_key`,
  );
}

export function saveRuleCounters(db: Session, rule: string, counters: RuleCounter[]): Promise<void> {
  return upsert(
    db,
    RULE_COUNTERS,
    mapRows(counters, ({ user, counterKey, day, amount }) => [user, rule, counterKey, day, amount]),
  );
}

export function deleteRuleCounters(db: Session, rule: string, counters: CounterId[]): Promise<void> {
  const rows = counters.map(({ user, counterKey }) => [user, rule, counterKey]);
  return deleteByKeys(db, RULE_COUNTERS.name, { user_id: 'key', rule_name: 'key', counter_key: 'key' }, rows);
}

export function deleteLastClicks(db: Session, pairs: UserAndAd[]): Promise<void> {
  const rows = pairs.map(({ user, ad }) => [user, ad]);
  return deleteByKeys(db, LAST_CLICKS.name, { user_id: 'key', ad_id: 'int' }, rows);
}

export function deleteIpUsers(db: Session, users: IpUser[]): Promise<void> {
  const rows = users.map(({ day, ip, user }) => [day, ip, user]);
  return deleteByKeys(db, IP_USERS.name, IP_USERS.columns, rows);
}

/** Takes one from a shared counter each time that its key is given. */
export async function subtractFromCounters(db: Session, rule: string, keys: string[]): Promise<void> {
  const times = groupItems(keys, (key) => key);
  const counters = await getRuleCounters(
    db,
    rule,
    [...times.keys()].map((counterKey) => ({ user: '', counterKey })),
  );
  for (const counter of counters) counter.amount -= times.get(counter.counterKey)!.length;
  await saveRuleCounters(
    db,
    rule,
    counters.filter(({ amount }) => amount > 0),
  );
  await deleteRuleCounters(
    db,
    rule,
    counters.filter(({ amount }) => amount <= 0),
  );
}
