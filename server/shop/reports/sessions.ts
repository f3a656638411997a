import type { Reports } from '@/lib/shop/results';
import type { Engine } from '@/server/shop/engine';

const QUERY = `
  WITH cells AS (
    SELECT cell, unnest(ids_in(cell)) AS category_id FROM (SELECT DISTINCT click_category_id AS cell FROM visits)
  ),
  top_cells AS (
    SELECT cell, category_id, list_position($top::JSON::VARCHAR[], category_id) AS place FROM cells WHERE place > 0
  ),
  counted AS (
    SELECT place, category_id, session_id, count(*) AS clicks
    FROM visits JOIN top_cells ON cell = click_category_id
    GROUP BY ALL
  )
  SELECT category_id AS categoryId, session_id AS sessionId, clicks
  FROM counted
  QUALIFY row_number() OVER (PARTITION BY place ORDER BY clicks DESC, length(session_id), session_id) <= 10
  ORDER BY place, clicks DESC, length(session_id), session_id`;

/** For each of the top categories, in their order, the sessions that clicked it most. */
export function topSessions(engine: Engine, categories: Reports['categories']): Promise<Reports['sessions']> {
  return engine.rows(QUERY, { top: JSON.stringify(categories.map(({ categoryId }) => categoryId)) });
}
