-- The five results as the usual jobs store them: real tables with text keys.
CREATE TABLE ad_stat (
  date CHAR(10), province VARCHAR(64), city VARCHAR(64), ad_id VARCHAR(64), click_count BIGINT NOT NULL,
  PRIMARY KEY (date, province, city, ad_id)
) CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE ad_province_top3 (
  date CHAR(10), province VARCHAR(64), ad_id VARCHAR(64), click_count BIGINT NOT NULL,
  PRIMARY KEY (date, province, ad_id)
) CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE ad_click_trend (
  date CHAR(10), hour CHAR(2), minute CHAR(2), ad_id VARCHAR(64), click_count BIGINT NOT NULL,
  PRIMARY KEY (date, hour, minute, ad_id)
) CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE ad_user_click_count (
  date CHAR(10), user_id VARCHAR(64), ad_id VARCHAR(64), click_count INT NOT NULL,
  PRIMARY KEY (date, user_id, ad_id)
) CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE ad_blacklist (user_id VARCHAR(64) PRIMARY KEY) CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
