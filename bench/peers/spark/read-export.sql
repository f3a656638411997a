CREATE TEMPORARY VIEW clicks USING parquet OPTIONS (path '$FOLDER');

-- report sums
SELECT CAST(dt AS STRING) AS date, province, city, ad_id AS ad, count(*) AS clicks
FROM clicks WHERE verdict = 'counted' GROUP BY dt, province, city, ad_id;
