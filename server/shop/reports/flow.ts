import type { Reports } from '@/lib/shop/results';
import type { Engine } from '@/server/shop/engine';

const QUERY = `
  WITH pages AS (SELECT $pages::JSON::VARCHAR[] AS ids),
  steps AS (SELECT step, ids[step] AS source, ids[step + 1] AS target FROM pages, range(1, len(ids)) AS r(step)),
  moves AS (
    SELECT page_id, next_page_id, count(*) AS n
    FROM (SELECT page_id, lead(page_id) OVER (PARTITION BY session_id ORDER BY time, position) AS next_page_id FROM visits)
    GROUP BY ALL
  )
  SELECT source AS "from", target AS "to",
    coalesce(sum(n), 0) AS views,
    coalesce(sum(n) FILTER (next_page_id = target), 0) AS jumps,
    jumps / nullif(views, 0) AS rate
  FROM steps LEFT JOIN moves ON page_id = source
  GROUP BY step, source, target
  ORDER BY step`;

export async function pageFlow(engine: Engine, pages: string[]): Promise<Reports['flow']> {
  return pages.length === 0 ? [] : engine.rows(QUERY, { pages: JSON.stringify(pages) });
}
