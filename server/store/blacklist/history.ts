// The history of blocks: every block and unblock, with its place in the click log. The blacklist and the clicks that are
// owed follow from it. It changes only with the control row locked, so its ids rise in the order of the commits.
import type { Days } from '@/lib/views/filter';
import { lookUp, upsert } from '@/server/store/bulk';
import { deleteByKeys } from '@/server/store/delete-by-keys';
import { type Columns, raw, type Session, type Sql, sql } from '@/server/store/session';

export interface BlockEvent {
  /** Null until it is stored. */
  id: number | null;
  user: string;
  /** The number of the click that caused it, or else of the first entry that came after it. */
  entry: number;
  /**
   * `mistake` is an unblock that undoes the block. `forget` belongs to the new id of an erased user. `upgrade` says when
   * a block last ended under an earlier release, which kept no history.
   */
  action: 'block' | 'unblock' | 'mistake' | 'expire' | 'forget' | 'upgrade';
  madeAt: number;
  /** Whether the user's counted clicks before `entry` are owed because of it. */
  credits: boolean;
  /** The correction that it is part of. */
  correctionId: number | null;
  /** Why the user was blocked. For `forget`, it is `trusted` if the daily cap never blocked the old id. */
  reason: string | null;
  expiresAt: number | null;
  note: string | null;
  /** This and the next four describe the click that caused a block. */
  clickedAt: number | null;
  adId: string | null;
  province: string | null;
  city: string | null;
  ip: string | null;
  /** For a block that stays on the old id of an erased user: the id of the `forget` event. */
  forgetId: number | null;
  /** Set while `entry` is only the end of the log at the upgrade. `only` means that the user had no earlier block. */
  upgraded: 'only' | 'latest' | null;
}

const FIELDS: Record<keyof BlockEvent, [column: string, type: Columns[string]]> = {
  id: ['id', 'int'],
  user: ['user_id', 'key'],
  entry: ['entry_number', 'int'],
  action: ['action', 'key'],
  madeAt: ['made_at', 'int'],
  credits: ['credits', 'int'],
  correctionId: ['correction_id', 'int'],
  reason: ['reason', 'key'],
  expiresAt: ['expires_at', 'int'],
  note: ['note', 'text'],
  clickedAt: ['clicked_at', 'int'],
  adId: ['ad_code', 'key'],
  province: ['province', 'key'],
  city: ['city', 'key'],
  ip: ['ip', 'key'],
  forgetId: ['forget_id', 'int'],
  upgraded: ['upgraded', 'key'],
};
const NAMES = Object.keys(FIELDS) as (keyof BlockEvent)[];
const TABLE = { name: 'block_history', columns: Object.fromEntries(Object.values(FIELDS)) };
const SELECTED = raw(NAMES.map((name) => `h.${FIELDS[name][0]} AS ${name}`).join(', '));
const EMPTY = { ...Object.fromEntries(NAMES.map((name) => [name, null])), credits: false };
const PAGE_ROWS = 20_000;

export function blockEvent(fields: Pick<BlockEvent, 'user' | 'entry' | 'action'> & Partial<BlockEvent>): BlockEvent {
  return { ...EMPTY, madeAt: Date.now(), ...fields } as BlockEvent;
}

/** Whether a rule made it while it judged the click `entry`. Judging that click again may give another result. */
export function isAutomatic({ action, reason, forgetId }: BlockEvent): boolean {
  return action === 'expire' || (action === 'block' && reason === 'daily_cap' && forgetId === null);
}

export function addEvents(db: Session, events: BlockEvent[]): Promise<void> {
  const toCell = (value: BlockEvent[keyof BlockEvent]): string | number | null =>
    typeof value === 'boolean' ? Number(value) : value;
  return upsert(
    db,
    TABLE,
    events.map((event) => NAMES.map((name) => toCell(event[name]))),
  );
}

/** `events` are the whole history of these users. */
export async function replaceEvents(db: Session, users: string[], events: BlockEvent[]): Promise<void> {
  const ids = (await findEvents(db, users)).map(({ id }) => [id]);
  await deleteByKeys(db, TABLE.name, { id: 'int' }, ids);
  await addEvents(db, events);
}

const withBooleans = (event: BlockEvent): BlockEvent => ({ ...event, credits: Boolean(event.credits) });

export async function findEvents(db: Session, users: string[]): Promise<BlockEvent[]> {
  const events = await lookUp<BlockEvent>(
    db,
    { user_id: 'bytes' },
    users.map((user) => [user]),
    (keys) => sql`SELECT ${SELECTED} FROM ${keys} block_history h ON h.user_id = j.user_id`,
  );
  return events.map(withBooleans).sort((a, b) => a.id! - b.id!);
}

/** The events that meet a condition on `h`, oldest first. */
export async function* eachEvent(db: Session, condition: Sql): AsyncGenerator<BlockEvent> {
  for (let after = 0; ;) {
    const page = await db.rows<BlockEvent>(sql`
      SELECT ${SELECTED} FROM block_history h WHERE h.id > ${after} AND ${condition}
      ORDER BY h.id LIMIT ${raw(`${PAGE_ROWS}`)}`);
    yield* page.map(withBooleans);
    if (page.length < PAGE_ROWS) return;
    after = page.at(-1)!.id!;
  }
}

export async function getLastEventId(db: Session): Promise<number> {
  return (await db.rows<{ id: number }>(sql`SELECT COALESCE(MAX(id), 0) AS id FROM block_history`))[0]!.id;
}

/** The old and the new id of each user who was blocked when they were erased. */
export async function listErasedWhileBlocked(db: Session): Promise<{ oldId: string; newId: string }[]> {
  return db.rows(sql`
    SELECT k.user_id AS oldId, f.user_id AS newId FROM block_history k JOIN block_history f ON f.id = k.forget_id`);
}

/**
 * A counted click is owed if its entry's number is below its user's number here. With `days`, it leaves out the users
 * who have no counts on them.
 */
export async function listOwedBelow(db: Session, days?: Days): Promise<Map<string, number>> {
  const clicked =
    days && sql`user_id IN (SELECT user_id FROM user_ad_days WHERE day BETWEEN ${days.from} AND ${days.to})`;
  const rows = await db.rows<{ user: string; below: number }>(sql`
    SELECT user_id AS user, MAX(entry_number) AS below FROM block_history
    WHERE credits AND ${clicked ?? sql`TRUE`} GROUP BY user_id`);
  return new Map(rows.map(({ user, below }) => [user, below]));
}

/** The days with clicks that are owed because of a block from before the history, which `listOwedBelow` leaves out. */
export async function listDaysWithOldCredits(db: Session, { from, to }: Days): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(sql`
    SELECT DISTINCT day FROM user_settlements
    WHERE day BETWEEN ${from} AND ${to} AND (old_owed > 0 OR old_owed_below > 0) ORDER BY day`);
  return rows.map(({ day }) => day);
}
