import type { Reports } from '@/lib/shop/results';
import type { Engine } from '@/server/duckdb/engine';

// Sessions are counted for the ten alone, since a distinct count for every user would take longer than the rest.
const QUERY = `
  WITH best AS (
    SELECT user_id, count(*) AS steps FROM visits WHERE user_id IS NOT NULL
    GROUP BY user_id ORDER BY steps DESC, length(user_id), user_id LIMIT 10
  )
  SELECT user_id AS userId, steps, count(DISTINCT session_id) AS sessions FROM best JOIN visits USING (user_id)
  GROUP BY user_id, steps ORDER BY steps DESC, length(user_id), user_id`;

export function topUsers(engine: Engine): Promise<Reports['users']> {
  return engine.rows(QUERY);
}
