import { FoldRunner } from '@/server/pipeline/fold-runner';
import { getTotals } from '@/server/store/batch/batch-log';
import { countBlocked } from '@/server/store/blacklist/blocked-now';
import { raw } from '@/server/store/session';
import { readLog } from '@/tests/click-log/read-log';

const rollups = (kind) => [
  `SELECT '${kind}' AS k, date, ${kind} FROM days WHERE ${kind} > 0`,
  `SELECT '${kind}' AS k, date, p.name AS p, c.name AS c, s.${kind} FROM city_days s JOIN days USING (day)
   JOIN cities c ON c.id = city_id JOIN provinces p ON p.id = province_id WHERE s.${kind} > 0`,
  `SELECT '${kind}' AS k, minute, name, ${kind} FROM province_minutes JOIN provinces ON id = province_id WHERE ${kind} > 0`,
];

const QUERIES = {
  stat: ['SELECT date, province, city, ad_id, click_count FROM ad_stat'],
  top: ['SELECT date, province, ad_id, click_count FROM ad_province_top3'],
  trend: ['SELECT date, hour, minute, ad_id, click_count FROM ad_click_trend'],
  users: ['SELECT date, user_id, ad_id, click_count FROM ad_user_click_count'],
  blacklist: ['SELECT user_id, 1 AS one FROM ad_blacklist'],
  filteredSince: ['SELECT user_id, filtered_since FROM blocks'],
  owed: ['SELECT date, code, owed FROM ad_days JOIN days USING (day) JOIN ads ON id = ad_id WHERE owed <> 0'],
  byRule: ['SELECT date, code, rule_name, r.filtered FROM ad_rule_days r JOIN days USING (day) JOIN ads ON id = ad_id'],
  rollups: [...rollups('counted'), ...rollups('filtered')],
};

/** After a fold, each table as an object from its joined key columns to its last column. */
export async function readTables(store) {
  await new FoldRunner(store).fold();
  return store.read(async (db) => {
    const tables = {};
    for (const [name, queries] of Object.entries(QUERIES)) {
      tables[name] = {};
      for (const query of queries) {
        for (const row of (await db.rows(raw(query))).map(Object.values))
          tables[name][row.slice(0, -1).join('|')] = row.at(-1);
      }
    }
    const { counted, filtered } = await getTotals(db);
    const log = (await readLog(db)).map(({ time, user, ip, userAgent, clickId, verdict }) =>
      JSON.stringify([time, user, ip, userAgent, clickId, verdict]),
    );
    return { ...tables, log: log.sort(), totals: { counted, filtered, blocked: await countBlocked(db) } };
  });
}

const WRITTEN_BY_BATCHES = `days city_ad_days province_ad_days city_days ad_days ad_rule_days minutes ad_minutes
  province_minutes user_ad_days last_clicks ip_users blocks user_settlements rule_counters rule_totals click_log
  click_log_gaps impression_days ad_impression_days city_impression_days ad_ticks`.split(/\s+/);

/** Much quicker than a new store for each run of a property. */
export function clearCounts(store) {
  return store.write(async (db) => {
    for (const table of WRITTEN_BY_BATCHES) await db.run(raw(`DELETE FROM ${table}`));
    await db.run(raw('UPDATE totals SET counted = 0, filtered = 0, blocked_for_good = 0'));
  });
}
