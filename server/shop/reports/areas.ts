import { UNKNOWN_REGION } from '@/lib/click';
import type { Reports } from '@/lib/shop/results';
import type { Engine } from '@/server/duckdb/engine';

// A click whose city is not in the lookup is kept, under Unknown.
const QUERY = `
  WITH clicked AS (
    SELECT city_id, click_product_id AS product_id, count(*) AS clicks
    FROM visits WHERE click_product_id IS NOT NULL
    GROUP BY ALL
  ),
  by_city AS (
    SELECT coalesce(area, $unknown) AS area, coalesce(city_name, $unknown) AS city, product_id,
      sum(clicks) AS clicks, min((length(city_id), city_id)) AS tie
    FROM clicked LEFT JOIN cities USING (city_id)
    GROUP BY 1, 2, 3
  ),
  best AS (
    SELECT area, product_id, sum(clicks) AS total,
      row_number() OVER (PARTITION BY area ORDER BY total DESC, length(product_id), product_id) AS rank
    FROM by_city
    GROUP BY area, product_id
    QUALIFY rank <= 3
  )
  SELECT area, rank, product_id AS productId, product_name AS productName, total AS clicks,
    list({city: city, clicks: by_city.clicks, share: by_city.clicks / total} ORDER BY by_city.clicks DESC, tie) AS cities,
    seller
  FROM best JOIN by_city USING (area, product_id) LEFT JOIN products USING (product_id)
  GROUP BY area, rank, product_id, product_name, seller, total
  ORDER BY area = $unknown, area, rank`;

export function areaProducts(engine: Engine): Promise<Reports['areas']> {
  return engine.rows(QUERY, { unknown: UNKNOWN_REGION });
}
