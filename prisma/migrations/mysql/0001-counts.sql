CREATE TABLE IF NOT EXISTS control (
  id INT NOT NULL PRIMARY KEY,
  time_zone VARCHAR(64) NOT NULL,
  rules MEDIUMTEXT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS totals (
  id INT NOT NULL PRIMARY KEY,
  seq BIGINT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  rejected BIGINT NOT NULL,
  blocked_for_good INT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS batches (
  seq BIGINT NOT NULL PRIMARY KEY,
  token VARCHAR(36) NOT NULL,
  committed_at BIGINT NOT NULL,
  instance VARCHAR(128) NOT NULL,
  source VARCHAR(16) NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  rejected INT NOT NULL,
  duration_ms INT NOT NULL,
  first_day INT,
  last_day INT,
  INDEX batches_by_time (committed_at)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS positions (
  source VARCHAR(512) NOT NULL PRIMARY KEY,
  next_offset BIGINT NOT NULL,
  mark MEDIUMTEXT NOT NULL,
  updated_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS receipts (
  request_key VARCHAR(255) NOT NULL PRIMARY KEY,
  body_hash VARCHAR(64) NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  rejected INT NOT NULL,
  created_at BIGINT NOT NULL,
  INDEX receipts_by_time (created_at)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS rejections (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  rejected_at BIGINT NOT NULL,
  source TEXT NOT NULL,
  position TEXT NOT NULL,
  text MEDIUMTEXT NOT NULL,
  reason VARCHAR(64) NOT NULL,
  detail TEXT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS provinces (
  id INT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  name_key VARCHAR(128) NOT NULL UNIQUE,
  name VARCHAR(64) NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS cities (
  id INT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  province_id INT NOT NULL,
  name_key VARCHAR(128) NOT NULL,
  name VARCHAR(64) NOT NULL,
  UNIQUE (province_id, name_key)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS ads (
  id INT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  code VARCHAR(64) NOT NULL UNIQUE,
  name VARCHAR(255),
  advertiser VARCHAR(255),
  type VARCHAR(255),
  INDEX ads_by_advertiser (advertiser)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS days (
  day INT NOT NULL PRIMARY KEY,
  date VARCHAR(10) NOT NULL UNIQUE,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  written_at BIGINT NOT NULL,
  counters_pruned BOOLEAN NOT NULL DEFAULT FALSE,
  minutes_pruned BOOLEAN NOT NULL DEFAULT FALSE
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS city_ad_days (
  day INT NOT NULL,
  city_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, city_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS province_ad_days (
  day INT NOT NULL,
  province_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, province_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS city_days (
  day INT NOT NULL,
  city_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, city_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS ad_days (
  day INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  owed BIGINT NOT NULL DEFAULT 0,
  PRIMARY KEY (day, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS ad_rule_days (
  day INT NOT NULL,
  ad_id INT NOT NULL,
  rule_name VARCHAR(32) NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, ad_id, rule_name)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS minutes (
  minute INT NOT NULL PRIMARY KEY,
  day INT NOT NULL,
  clock VARCHAR(5) NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  INDEX minutes_by_day (day)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS ad_minutes (
  minute INT NOT NULL,
  ad_id INT NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  PRIMARY KEY (minute, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS province_minutes (
  minute INT NOT NULL,
  province_id INT NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  PRIMARY KEY (minute, province_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS ad_ticks (
  tick INT NOT NULL,
  ad_id INT NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  PRIMARY KEY (tick, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS user_ad_days (
  day INT NOT NULL,
  user_id VARBINARY(256) NOT NULL,
  ad_id INT NOT NULL,
  counted INT NOT NULL,
  spent INT NOT NULL,
  owed INT NOT NULL DEFAULT 0,
  PRIMARY KEY (day, user_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS last_clicks (
  user_id VARCHAR(64) NOT NULL,
  ad_id INT NOT NULL,
  clicked_at BIGINT NOT NULL,
  written_at BIGINT NOT NULL,
  PRIMARY KEY (user_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS ip_users (
  day INT NOT NULL,
  ip VARCHAR(64) NOT NULL,
  user_id VARCHAR(64) NOT NULL,
  PRIMARY KEY (day, ip, user_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS blocks (
  user_id VARCHAR(64) NOT NULL PRIMARY KEY,
  reason VARCHAR(32) NOT NULL,
  blocked_at BIGINT NOT NULL,
  expires_at BIGINT,
  lapsed BOOLEAN NOT NULL DEFAULT FALSE,
  filtered_since BIGINT NOT NULL DEFAULT 0,
  note TEXT,
  clicked_at BIGINT,
  ad_code VARCHAR(64),
  province VARCHAR(64),
  city VARCHAR(64),
  ip VARCHAR(64),
  INDEX blocks_by_time (blocked_at, user_id),
  INDEX blocks_by_ad (ad_code, blocked_at, user_id),
  INDEX blocks_by_ip (ip, blocked_at, user_id),
  INDEX blocks_by_expiry (expires_at)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS audit_log (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  happened_at BIGINT NOT NULL,
  actor VARCHAR(255),
  action VARCHAR(32) NOT NULL,
  subject VARCHAR(255) NOT NULL,
  details MEDIUMTEXT NOT NULL,
  note TEXT,
  INDEX audit_log_by_subject (subject, id),
  INDEX audit_log_by_action (action, id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- The five names that teams' own reports read.

CREATE OR REPLACE VIEW ad_stat AS
SELECT d.date, p.name AS province, c.name AS city, a.code AS ad_id, s.counted AS click_count
FROM days d
JOIN city_ad_days s ON s.day = d.day
JOIN cities c ON c.id = s.city_id
JOIN provinces p ON p.id = c.province_id
JOIN ads a ON a.id = s.ad_id
WHERE s.counted > 0;

CREATE OR REPLACE VIEW province_ad_ranks AS
SELECT d.date, p.name AS province, a.code AS ad_id, s.counted AS click_count,
  ROW_NUMBER() OVER (PARTITION BY d.date, p.name ORDER BY s.counted DESC, CHAR_LENGTH(a.code), a.code) AS place
FROM days d
JOIN province_ad_days s ON s.day = d.day
JOIN provinces p ON p.id = s.province_id
JOIN ads a ON a.id = s.ad_id
WHERE s.counted > 0;

CREATE OR REPLACE VIEW ad_province_top3 AS
SELECT date, province, ad_id, click_count FROM province_ad_ranks WHERE place <= 3;

-- Grouped, because the clock shows the same minute twice when summer time ends.
CREATE OR REPLACE VIEW ad_click_trend AS
SELECT d.date, SUBSTR(m.clock, 1, 2) AS hour, SUBSTR(m.clock, 4, 2) AS minute, a.code AS ad_id,
  CAST(SUM(s.counted) AS SIGNED) AS click_count
FROM days d
JOIN minutes m ON m.day = d.day
JOIN ad_minutes s ON s.minute = m.minute
JOIN ads a ON a.id = s.ad_id
WHERE s.counted > 0
GROUP BY d.date, m.clock, a.code;

CREATE OR REPLACE VIEW ad_user_click_count AS
SELECT d.date, CONVERT(s.user_id USING utf8mb4) COLLATE utf8mb4_bin AS user_id, a.code AS ad_id, s.counted AS click_count
FROM days d
JOIN user_ad_days s ON s.day = d.day
JOIN ads a ON a.id = s.ad_id
WHERE s.counted > 0;

CREATE OR REPLACE VIEW ad_blacklist AS
SELECT user_id FROM blocks WHERE expires_at IS NULL OR (NOT lapsed AND expires_at > UNIX_TIMESTAMP() * 1000);
