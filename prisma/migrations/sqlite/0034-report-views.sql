-- Each part joins `days` itself, so that a condition on the date reaches it and only those days are read.

CREATE VIEW report_ad_days AS
SELECT s.date, a.code AS ad_id, a.name AS ad_name,
  COALESCE(
    (SELECT t.advertiser FROM ad_terms t WHERE t.ad_id = s.ad_id AND t.day <= s.day ORDER BY t.day DESC LIMIT 1),
    (SELECT m.advertiser FROM ad_moves m WHERE m.ad_id = s.ad_id AND m.day > s.day ORDER BY m.day LIMIT 1),
    a.advertiser) AS advertiser,
  a.type AS ad_type, s.impressions, s.counted, s.filtered, s.owed, s.counted - s.owed AS billable
FROM (
  SELECT date, day, ad_id, SUM(impressions) AS impressions, SUM(counted) AS counted,
    SUM(filtered) AS filtered, SUM(owed) AS owed
  FROM (
    SELECT d.date, d.day, ad_id, 0 AS impressions, c.counted, c.filtered, c.owed FROM days d JOIN ad_days c ON c.day = d.day
    UNION ALL
    SELECT d.date, d.day, ad_id, impressions, 0, 0, 0 FROM days d JOIN ad_impression_days i ON i.day = d.day
  ) parts
  GROUP BY date, day, ad_id
) s
JOIN ads a ON a.id = s.ad_id
WHERE s.impressions + s.counted + s.filtered > 0;

CREATE VIEW report_region_days AS
SELECT s.date, p.name AS province, c.name AS city, a.code AS ad_id, a.name AS ad_name,
  COALESCE(
    (SELECT t.advertiser FROM ad_terms t WHERE t.ad_id = s.ad_id AND t.day <= s.day ORDER BY t.day DESC LIMIT 1),
    (SELECT m.advertiser FROM ad_moves m WHERE m.ad_id = s.ad_id AND m.day > s.day ORDER BY m.day LIMIT 1),
    a.advertiser) AS advertiser,
  a.type AS ad_type, s.impressions, s.counted, s.filtered
FROM (
  SELECT date, day, city_id, ad_id, SUM(impressions) AS impressions, SUM(counted) AS counted,
    SUM(filtered) AS filtered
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

CREATE VIEW report_channel_days AS
SELECT s.date, c.name AS channel, a.code AS ad_id, a.name AS ad_name,
  COALESCE(
    (SELECT t.advertiser FROM ad_terms t WHERE t.ad_id = s.ad_id AND t.day <= s.day ORDER BY t.day DESC LIMIT 1),
    (SELECT m.advertiser FROM ad_moves m WHERE m.ad_id = s.ad_id AND m.day > s.day ORDER BY m.day LIMIT 1),
    a.advertiser) AS advertiser,
  a.type AS ad_type, s.impressions, s.counted, s.filtered
FROM (
  SELECT date, day, channel_id, ad_id, SUM(impressions) AS impressions, SUM(counted) AS counted,
    SUM(filtered) AS filtered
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

CREATE VIEW report_statement_lines AS
SELECT strftime('%Y-%m', s.month * 86400, 'unixepoch') AS month, s.advertiser, s.number, l.line_no,
  strftime('%Y-%m', l.month * 86400, 'unixepoch') AS for_month,
  l.details ->> 'kind' AS kind,
  l.details ->> 'adId' AS ad_id,
  l.details ->> 'adName' AS ad_name,
  l.details ->> 'model' AS model,
  l.details ->> 'price' AS price,
  l.details ->> 'gross' AS gross,
  l.details ->> 'filtered' AS filtered,
  l.details ->> 'credited' AS credited,
  l.details ->> 'billable' AS billable,
  l.details ->> 'quantity' AS quantity, l.amount, s.currency
FROM statements s
JOIN statement_lines l ON l.statement_id = s.id;

CREATE VIEW shop_area_top3_product AS
SELECT r.task_id AS taskId, f.value ->> 'area' AS area,
  f.value ->> 'rank' AS place,
  f.value ->> 'productId' AS product_id,
  f.value ->> 'productName' AS product_name,
  f.value ->> 'clicks' AS click_count,
  f.value ->> 'seller' AS seller
FROM shop_results r
JOIN json_each(r.body, '$.areas') f;

CREATE VIEW shop_session_lengths AS
SELECT r.task_id AS taskId, f.key + 1 AS place, f.value ->> 'bucket' AS bucket,
  f.value ->> 'sessions' AS session_count,
  f.value ->> 'share' AS share
FROM shop_results r
JOIN json_each(r.body, '$.lengths') f;

CREATE VIEW shop_session_depths AS
SELECT r.task_id AS taskId, f.key + 1 AS place, f.value ->> 'bucket' AS bucket,
  f.value ->> 'sessions' AS session_count,
  f.value ->> 'share' AS share
FROM shop_results r
JOIN json_each(r.body, '$.depths') f;

CREATE VIEW shop_session_sample AS
SELECT r.task_id AS taskId, f.value ->> 'sessionId' AS session_id,
  f.value ->> 'startedAt' AS started_at,
  f.value ->> 'seconds' AS seconds,
  f.value ->> 'steps' AS steps
FROM shop_results r
JOIN json_each(r.body, '$.sample') f;

CREATE VIEW shop_category_weighted_top10 AS
SELECT r.task_id AS taskId, f.key + 1 AS place, f.value ->> 'categoryId' AS category_id,
  f.value ->> 'score' AS score,
  f.value ->> 'clicks' AS click_count,
  f.value ->> 'orders' AS order_count,
  f.value ->> 'pays' AS pay_count
FROM shop_results r
JOIN json_each(r.body, '$.weighted') f;
