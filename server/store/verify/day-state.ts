import { JOIN_SETTLEMENTS, OWED_CLICKS } from '@/server/store/batch/user-counts';
import { FOLD_POSITION } from '@/server/store/fold/position';
import { raw, type Session, type Sql, sql } from '@/server/store/session';

/** What says how much of a day can be checked. */
export interface DayState {
  /** Counted and filtered, by the table `days`. */
  clicks: number;
  countersPruned: number;
  minutesPruned: number;
  beforeLog: number;
  prunedClicks: number;
  prunedImpressions: number;
  lacksLabelSums: number;
  foldPosition: number;
}

export async function getDayState(db: Session, day: number): Promise<DayState> {
  const [state] = await db.rows<DayState>(sql`
    SELECT COALESCE(d.counted + d.filtered, 0) AS clicks,
      CASE WHEN d.counters_pruned THEN 1 ELSE 0 END AS countersPruned,
      CASE WHEN d.minutes_pruned THEN 1 ELSE 0 END AS minutesPruned,
      COALESCE(g.before_log, 0) AS beforeLog, COALESCE(g.pruned, 0) AS prunedClicks,
      COALESCE(g.pruned_impressions, 0) AS prunedImpressions, ${FOLD_POSITION} AS foldPosition,
      (SELECT COUNT(*) FROM label_sum_gaps WHERE day = ${day} AND waiting = 1) AS lacksLabelSums
    FROM control c LEFT JOIN days d ON d.day = ${day} LEFT JOIN click_log_gaps g ON g.day = ${day} WHERE c.id = 1`);
  return state!;
}

/** What `ad_days.owed` should hold, from the counts of each user. */
export function sumOwedByAd(db: Session, day: number): Promise<{ ad: number; owed: number }[]> {
  return db.rows(sql`
    SELECT u.ad_id AS ad, SUM(${OWED_CLICKS}) AS owed FROM user_ad_days u ${JOIN_SETTLEMENTS}
    WHERE u.day = ${day} AND ${OWED_CLICKS} <> 0 GROUP BY u.ad_id`);
}

/** The stored owed costs that are more than the day's sums allow. A day with unfolded clicks is left out. */
export function listOwedCostsOverLimit(
  db: Session,
  day: number,
): Promise<{ ad: number; name: string; stored: number; most: number }[]> {
  const over = (column: string, limit: string): Sql => sql`
    SELECT k.ad_id AS ad, ${raw(`'${column}' AS name, k.${column} AS \`stored\`, COALESCE(c.${limit}, 0) AS most`)}
    FROM ad_owed_cost_days k LEFT JOIN ad_cost_days c ON c.day = k.day AND c.ad_id = k.ad_id
    WHERE k.day = ${day} AND k.next_entry <= ${FOLD_POSITION} AND ${raw(`k.${column} > COALESCE(c.${limit}, 0)`)}`;
  return db.rows(sql`${over('owed_costed', 'costed')} UNION ALL ${over('owed_cost', 'cost')}`);
}
