-- The seven reports over a simulated data set. Spark is told the format and the types, and checks nothing. It parses
-- the log once, keeps only the columns that the reports read, and holds them in memory. Times are read as UTC, which
-- is the zone that the benchmark gives AdPulse.
CREATE TEMPORARY VIEW raw_visits (
  date STRING, user_id STRING, session_id STRING, page_id STRING, action_time STRING, search_keyword STRING,
  click_category_id STRING, click_product_id STRING, order_category_ids STRING, order_product_ids STRING,
  pay_category_ids STRING, pay_product_ids STRING, city_id STRING
) USING csv OPTIONS (path '$FOLDER/user_visit_action.txt', sep '\t', nullValue 'null');

CREATE TEMPORARY VIEW cities (city_id STRING, city_name STRING, area STRING)
USING csv OPTIONS (path '$FOLDER/city_info.txt', sep '\t');

CREATE TEMPORARY VIEW products (product_id STRING, product_name STRING, extend_info STRING)
USING csv OPTIONS (path '$FOLDER/product_info.txt', sep '\t');

-- One shuffle by session here spares one each for the flow, the top sessions and the summary of sessions.
CACHE TABLE visits AS
SELECT * FROM (
  SELECT monotonically_increasing_id() AS position, session_id, page_id,
    unix_seconds(CAST(action_time AS TIMESTAMP)) AS time,
    nullif(click_category_id, '-1') AS click_category_id, nullif(click_product_id, '-1') AS click_product_id,
    order_category_ids, pay_category_ids, city_id
  FROM raw_visits
) DISTRIBUTE BY session_id;

CACHE TABLE categories AS
SELECT id, sum(click) AS clicks, sum(ordered) AS orders, sum(paid) AS pays
FROM (
  SELECT click_category_id AS id, 1 AS click, 0 AS ordered, 0 AS paid FROM visits WHERE click_category_id IS NOT NULL
  UNION ALL SELECT explode(split(order_category_ids, ',')), 0, 1, 0 FROM visits WHERE order_category_ids IS NOT NULL
  UNION ALL SELECT explode(split(pay_category_ids, ',')), 0, 0, 1 FROM visits WHERE pay_category_ids IS NOT NULL
)
GROUP BY id
ORDER BY clicks DESC, orders DESC, pays DESC, length(id), id
LIMIT 10;

CACHE TABLE sessions AS
SELECT session_id, min(time) AS started_at, max(time) - min(time) AS seconds, count(*) AS steps
FROM visits
GROUP BY session_id;

-- report categories
SELECT id AS categoryId, clicks, orders, pays FROM categories;

-- report sessions
SELECT categoryId, sessionId, clicks
FROM (
  SELECT click_category_id AS categoryId, session_id AS sessionId, count(*) AS clicks,
    row_number() OVER (PARTITION BY click_category_id ORDER BY count(*) DESC, length(session_id), session_id) AS place
  FROM visits LEFT SEMI JOIN categories ON id = click_category_id
  GROUP BY click_category_id, session_id
)
WHERE place <= 10;

-- report flow
SELECT source AS `from`, target AS `to`, count(*) AS views, count_if(next_page_id = target) AS jumps
FROM (SELECT page_id, lead(page_id) OVER (PARTITION BY session_id ORDER BY time, position) AS next_page_id FROM visits)
JOIN VALUES ('1', '2'), ('2', '3'), ('3', '4'), ('4', '5'), ('5', '6') AS steps (source, target) ON page_id = source
GROUP BY source, target;

-- report areas
SELECT area, rank, product_id AS productId, product_name AS productName, clicks, cities
FROM (
  SELECT area, product_id, sum(n) AS clicks, collect_list(struct(city_name AS city, n AS clicks)) AS cities,
    row_number() OVER (PARTITION BY area ORDER BY sum(n) DESC, length(product_id), product_id) AS rank
  FROM (
    SELECT city_id, click_product_id AS product_id, count(*) AS n
    FROM visits WHERE click_product_id IS NOT NULL
    GROUP BY city_id, click_product_id
  ) JOIN cities USING (city_id)
  GROUP BY area, product_id
) JOIN products USING (product_id)
WHERE rank <= 3;

-- report lengths
SELECT CASE
    WHEN seconds <= 3 THEN '0-3' WHEN seconds <= 6 THEN '4-6' WHEN seconds <= 9 THEN '7-9'
    WHEN seconds <= 30 THEN '10-30' WHEN seconds <= 60 THEN '31-60' WHEN seconds <= 180 THEN '61-180'
    WHEN seconds <= 600 THEN '181-600' WHEN seconds <= 1800 THEN '601-1800' ELSE 'more'
  END AS bucket, count(*) AS sessions
FROM sessions
GROUP BY bucket;

-- report depths
SELECT CASE
    WHEN steps <= 3 THEN '1-3' WHEN steps <= 6 THEN '4-6' WHEN steps <= 9 THEN '7-9'
    WHEN steps <= 30 THEN '10-30' WHEN steps <= 60 THEN '31-60' ELSE 'more'
  END AS bucket, count(*) AS sessions
FROM sessions
GROUP BY bucket;

-- report sample
WITH hours AS (
  SELECT started_at DIV 3600 AS hour, count(*) * 100 AS share, sum(count(*)) OVER () AS total FROM sessions GROUP BY 1
),
quotas AS (
  SELECT hour, share DIV total + IF(
    row_number() OVER (ORDER BY share % total DESC, hour) <= 100 - sum(share DIV total) OVER (), 1, 0) AS seats
  FROM hours
)
SELECT sessionId, seconds, steps
FROM (
  SELECT /*+ BROADCAST(quotas) */ session_id AS sessionId, seconds, steps, seats,
    row_number() OVER (PARTITION BY hour ORDER BY md5(concat('1:', session_id))) AS place
  FROM sessions JOIN quotas ON hour = started_at DIV 3600
  WHERE seats > 0
)
WHERE place <= seats;
