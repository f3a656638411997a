-- Each part joins `days` itself, so that a condition on the date reaches it and only those days are read.

CREATE OR REPLACE VIEW report_ad_days AS
SELECT s.date, a.code AS ad_id, a.name AS ad_name,
  COALESCE(
    (SELECT t.advertiser FROM ad_terms t WHERE t.ad_id = s.ad_id AND t.day <= s.day ORDER BY t.day DESC LIMIT 1),
    (SELECT m.advertiser FROM ad_moves m WHERE m.ad_id = s.ad_id AND m.day > s.day ORDER BY m.day LIMIT 1),
    a.advertiser) AS advertiser,
  a.type AS ad_type, s.impressions, s.counted, s.filtered, s.owed, s.counted - s.owed AS billable
FROM (
  SELECT date, day, ad_id, CAST(SUM(impressions) AS SIGNED) AS impressions, CAST(SUM(counted) AS SIGNED) AS counted,
    CAST(SUM(filtered) AS SIGNED) AS filtered, CAST(SUM(owed) AS SIGNED) AS owed
  FROM (
    SELECT d.date, d.day, ad_id, 0 AS impressions, c.counted, c.filtered, c.owed FROM days d JOIN ad_days c ON c.day = d.day
    UNION ALL
    SELECT d.date, d.day, ad_id, impressions, 0, 0, 0 FROM days d JOIN ad_impression_days i ON i.day = d.day
  ) parts
  GROUP BY date, day, ad_id
) s
JOIN ads a ON a.id = s.ad_id
WHERE s.impressions + s.counted + s.filtered > 0;

CREATE OR REPLACE VIEW report_region_days AS
SELECT s.date, p.name AS province, c.name AS city, a.code AS ad_id, a.name AS ad_name,
  COALESCE(
    (SELECT t.advertiser FROM ad_terms t WHERE t.ad_id = s.ad_id AND t.day <= s.day ORDER BY t.day DESC LIMIT 1),
    (SELECT m.advertiser FROM ad_moves m WHERE m.ad_id = s.ad_id AND m.day > s.day ORDER BY m.day LIMIT 1),
    a.advertiser) AS advertiser,
  a.type AS ad_type, s.impressions, s.counted, s.filtered
FROM (
  SELECT date, day, city_id, ad_id, CAST(SUM(impressions) AS SIGNED) AS impressions, CAST(SUM(counted) AS SIGNED) AS counted,
    CAST(SUM(filtered) AS SIGNED) AS filtered
  FROM (
    SELECT d.date, d.day, city_id, ad_id, 0 AS impressions, c.counted, c.filtered FROM days d JOIN city_ad_days c ON c.day = d.day
    UNION ALL
    SELECT d.date, d.day, city_id, ad_id, impressions, 0, 0 FROM days d JOIN impression_days i ON i.day = d.day
  ) parts
  GROUP BY date, day, city_id, ad_id
) s
JOIN ads a ON a.id = s.ad_id
JOIN cities c ON c.id = s.city_id
JOIN provinces p ON p.id = c.province_id
WHERE s.impressions + s.counted + s.filtered > 0;

-- The clicks with no channel are all the clicks less those of each channel.

CREATE OR REPLACE VIEW report_channel_days AS
SELECT s.date, c.name AS channel, a.code AS ad_id, a.name AS ad_name,
  COALESCE(
    (SELECT t.advertiser FROM ad_terms t WHERE t.ad_id = s.ad_id AND t.day <= s.day ORDER BY t.day DESC LIMIT 1),
    (SELECT m.advertiser FROM ad_moves m WHERE m.ad_id = s.ad_id AND m.day > s.day ORDER BY m.day LIMIT 1),
    a.advertiser) AS advertiser,
  a.type AS ad_type, s.impressions, s.counted, s.filtered
FROM (
  SELECT date, day, channel_id, ad_id, CAST(SUM(impressions) AS SIGNED) AS impressions, CAST(SUM(counted) AS SIGNED) AS counted,
    CAST(SUM(filtered) AS SIGNED) AS filtered
  FROM (
    SELECT d.date, d.day, channel_id, ad_id, 0 AS impressions, c.counted, c.filtered FROM days d JOIN channel_ad_days c ON c.day = d.day
    UNION ALL
    SELECT d.date, d.day, 0, ad_id, 0, c.counted, c.filtered FROM days d JOIN ad_days c ON c.day = d.day
    UNION ALL
    SELECT d.date, d.day, 0, ad_id, 0, -c.counted, -c.filtered FROM days d JOIN channel_ad_days c ON c.day = d.day
    UNION ALL
    SELECT d.date, d.day, channel_id, ad_id, impressions, 0, 0 FROM days d JOIN ad_impression_days i ON i.day = d.day
  ) parts
  GROUP BY date, day, channel_id, ad_id
) s
JOIN ads a ON a.id = s.ad_id
LEFT JOIN channels c ON c.id = s.channel_id
WHERE s.impressions + s.counted + s.filtered > 0;

CREATE OR REPLACE VIEW report_statement_lines AS
SELECT DATE_FORMAT(DATE '1970-01-01' + INTERVAL s.month DAY, '%Y-%m') AS month, s.advertiser, s.number, l.line_no,
  DATE_FORMAT(DATE '1970-01-01' + INTERVAL l.month DAY, '%Y-%m') AS for_month,
  f.kind, f.ad_id, f.ad_name, f.model, f.price, f.gross, f.filtered, f.credited, f.billable, f.quantity, CAST(l.amount AS DECIMAL(38, 6)) AS amount, s.currency
FROM statements s
JOIN statement_lines l ON l.statement_id = s.id
JOIN JSON_TABLE(l.details, '$' COLUMNS (
  kind TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.kind',
  ad_id TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.adId',
  ad_name TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.adName',
  model TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.model',
  price DECIMAL(38, 6) PATH '$.price',
  gross BIGINT PATH '$.gross',
  filtered BIGINT PATH '$.filtered',
  credited BIGINT PATH '$.credited',
  billable BIGINT PATH '$.billable',
  quantity BIGINT PATH '$.quantity'
)) f;

CREATE OR REPLACE VIEW shop_area_top3_product AS
SELECT r.task_id AS taskId, f.area, f.place, f.product_id, f.product_name, f.click_count, f.seller
FROM shop_results r
JOIN JSON_TABLE(r.body, '$.areas[*]' COLUMNS (
  area TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.area',
  place INT PATH '$.rank',
  product_id TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.productId',
  product_name TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.productName',
  click_count BIGINT PATH '$.clicks',
  seller TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.seller'
)) f;

CREATE OR REPLACE VIEW shop_session_lengths AS
SELECT r.task_id AS taskId, f.place, f.bucket, f.session_count, f.share
FROM shop_results r
JOIN JSON_TABLE(r.body, '$.lengths[*]' COLUMNS (
  place FOR ORDINALITY,
  bucket TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.bucket',
  session_count BIGINT PATH '$.sessions',
  share DOUBLE PATH '$.share'
)) f;

CREATE OR REPLACE VIEW shop_session_depths AS
SELECT r.task_id AS taskId, f.place, f.bucket, f.session_count, f.share
FROM shop_results r
JOIN JSON_TABLE(r.body, '$.depths[*]' COLUMNS (
  place FOR ORDINALITY,
  bucket TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.bucket',
  session_count BIGINT PATH '$.sessions',
  share DOUBLE PATH '$.share'
)) f;

CREATE OR REPLACE VIEW shop_session_sample AS
SELECT r.task_id AS taskId, f.session_id, f.started_at, f.seconds, f.steps
FROM shop_results r
JOIN JSON_TABLE(r.body, '$.sample[*]' COLUMNS (
  session_id TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.sessionId',
  started_at TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.startedAt',
  seconds BIGINT PATH '$.seconds',
  steps BIGINT PATH '$.steps'
)) f;

CREATE OR REPLACE VIEW shop_category_weighted_top10 AS
SELECT r.task_id AS taskId, f.place, f.category_id, f.score, f.click_count, f.order_count, f.pay_count
FROM shop_results r
JOIN JSON_TABLE(r.body, '$.weighted[*]' COLUMNS (
  place FOR ORDINALITY,
  category_id TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$.categoryId',
  score DOUBLE PATH '$.score',
  click_count BIGINT PATH '$.clicks',
  order_count BIGINT PATH '$.orders',
  pay_count BIGINT PATH '$.pays'
)) f;
