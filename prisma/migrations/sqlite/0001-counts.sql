CREATE TABLE control (
  id INT NOT NULL PRIMARY KEY,
  time_zone TEXT NOT NULL,
  rules TEXT NOT NULL
);

CREATE TABLE totals (
  id INT NOT NULL PRIMARY KEY,
  seq BIGINT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  rejected BIGINT NOT NULL,
  blocked_for_good INT NOT NULL
);

CREATE TABLE batches (
  seq BIGINT NOT NULL PRIMARY KEY,
  token TEXT NOT NULL,
  committed_at BIGINT NOT NULL,
  instance TEXT NOT NULL,
  source TEXT NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  rejected INT NOT NULL,
  duration_ms INT NOT NULL,
  first_day INT,
  last_day INT
) WITHOUT ROWID;
CREATE INDEX batches_by_time ON batches (committed_at);

CREATE TABLE positions (
  source TEXT NOT NULL PRIMARY KEY,
  next_offset BIGINT NOT NULL,
  mark TEXT NOT NULL,
  updated_at BIGINT NOT NULL
);

CREATE TABLE receipts (
  request_key TEXT NOT NULL PRIMARY KEY,
  body_hash TEXT NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  rejected INT NOT NULL,
  created_at BIGINT NOT NULL
) WITHOUT ROWID;
CREATE INDEX receipts_by_time ON receipts (created_at);

CREATE TABLE rejections (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  rejected_at BIGINT NOT NULL,
  source TEXT NOT NULL,
  position TEXT NOT NULL,
  text TEXT NOT NULL,
  reason TEXT NOT NULL,
  detail TEXT NOT NULL
);

CREATE TABLE provinces (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name_key TEXT NOT NULL UNIQUE,
  name TEXT NOT NULL
);

CREATE TABLE cities (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  province_id INT NOT NULL,
  name_key TEXT NOT NULL,
  name TEXT NOT NULL,
  UNIQUE (province_id, name_key)
);

CREATE TABLE ads (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  code TEXT NOT NULL UNIQUE,
  name TEXT,
  advertiser TEXT,
  type TEXT
);
CREATE INDEX ads_by_advertiser ON ads (advertiser);

CREATE TABLE days (
  day INT NOT NULL PRIMARY KEY,
  date TEXT NOT NULL UNIQUE,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  written_at BIGINT NOT NULL,
  counters_pruned BOOLEAN NOT NULL DEFAULT FALSE,
  minutes_pruned BOOLEAN NOT NULL DEFAULT FALSE
) WITHOUT ROWID;

CREATE TABLE city_ad_days (
  day INT NOT NULL,
  city_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, city_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE province_ad_days (
  day INT NOT NULL,
  province_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, province_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE city_days (
  day INT NOT NULL,
  city_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, city_id)
) WITHOUT ROWID;

CREATE TABLE ad_days (
  day INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  owed BIGINT NOT NULL DEFAULT 0,
  PRIMARY KEY (day, ad_id)
) WITHOUT ROWID;

CREATE TABLE ad_rule_days (
  day INT NOT NULL,
  ad_id INT NOT NULL,
  rule_name TEXT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, ad_id, rule_name)
) WITHOUT ROWID;

CREATE TABLE minutes (
  minute INT NOT NULL PRIMARY KEY,
  day INT NOT NULL,
  clock TEXT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL
) WITHOUT ROWID;
CREATE INDEX minutes_by_day ON minutes (day);

CREATE TABLE ad_minutes (
  minute INT NOT NULL,
  ad_id INT NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  PRIMARY KEY (minute, ad_id)
) WITHOUT ROWID;

CREATE TABLE province_minutes (
  minute INT NOT NULL,
  province_id INT NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  PRIMARY KEY (minute, province_id)
) WITHOUT ROWID;

CREATE TABLE ad_ticks (
  tick INT NOT NULL,
  ad_id INT NOT NULL,
  counted INT NOT NULL,
  filtered INT NOT NULL,
  PRIMARY KEY (tick, ad_id)
) WITHOUT ROWID;

CREATE TABLE user_ad_days (
  day INT NOT NULL,
  user_id TEXT NOT NULL,
  ad_id INT NOT NULL,
  counted INT NOT NULL,
  spent INT NOT NULL,
  owed INT NOT NULL DEFAULT 0,
  PRIMARY KEY (day, user_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE last_clicks (
  user_id TEXT NOT NULL,
  ad_id INT NOT NULL,
  clicked_at BIGINT NOT NULL,
  written_at BIGINT NOT NULL,
  PRIMARY KEY (user_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE ip_users (
  day INT NOT NULL,
  ip TEXT NOT NULL,
  user_id TEXT NOT NULL,
  PRIMARY KEY (day, ip, user_id)
) WITHOUT ROWID;

CREATE TABLE blocks (
  user_id TEXT NOT NULL PRIMARY KEY,
  reason TEXT NOT NULL,
  blocked_at BIGINT NOT NULL,
  expires_at BIGINT,
  lapsed BOOLEAN NOT NULL DEFAULT FALSE,
  filtered_since BIGINT NOT NULL DEFAULT 0,
  note TEXT,
  clicked_at BIGINT,
  ad_code TEXT,
  province TEXT,
  city TEXT,
  ip TEXT
) WITHOUT ROWID;
CREATE INDEX blocks_by_time ON blocks (blocked_at, user_id);
CREATE INDEX blocks_by_ad ON blocks (ad_code, blocked_at, user_id);
CREATE INDEX blocks_by_ip ON blocks (ip, blocked_at, user_id);
CREATE INDEX blocks_by_expiry ON blocks (expires_at);

CREATE TABLE audit_log (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  happened_at BIGINT NOT NULL,
  actor TEXT,
  action TEXT NOT NULL,
  subject TEXT NOT NULL,
  details TEXT NOT NULL,
  note TEXT
);
CREATE INDEX audit_log_by_subject ON audit_log (subject, id);
CREATE INDEX audit_log_by_action ON audit_log (action, id);

-- The five names that teams' own reports read.

CREATE VIEW ad_stat AS
SELECT d.date, p.name AS province, c.name AS city, a.code AS ad_id, s.counted AS click_count
FROM days d
JOIN city_ad_days s ON s.day = d.day
JOIN cities c ON c.id = s.city_id
JOIN provinces p ON p.id = c.province_id
JOIN ads a ON a.id = s.ad_id
WHERE s.counted > 0;

CREATE VIEW province_ad_ranks AS
SELECT d.date, p.name AS province, a.code AS ad_id, s.counted AS click_count,
  ROW_NUMBER() OVER (PARTITION BY d.date, p.name ORDER BY s.counted DESC, LENGTH(a.code), a.code) AS place
FROM days d
JOIN province_ad_days s ON s.day = d.day
JOIN provinces p ON p.id = s.province_id
JOIN ads a ON a.id = s.ad_id
WHERE s.counted > 0;

CREATE VIEW ad_province_top3 AS
SELECT date, province, ad_id, click_count FROM province_ad_ranks WHERE place <= 3;

-- Grouped, because the clock shows the same minute twice when summer time ends.
CREATE VIEW ad_click_trend AS
SELECT d.date, SUBSTR(m.clock, 1, 2) AS hour, SUBSTR(m.clock, 4, 2) AS minute, a.code AS ad_id,
  CAST(SUM(s.counted) AS INTEGER) AS click_count
FROM days d
JOIN minutes m ON m.day = d.day
JOIN ad_minutes s ON s.minute = m.minute
JOIN ads a ON a.id = s.ad_id
WHERE s.counted > 0
GROUP BY d.date, m.clock, a.code;

CREATE VIEW ad_user_click_count AS
SELECT d.date, s.user_id AS user_id, a.code AS ad_id, s.counted AS click_count
FROM days d
JOIN user_ad_days s ON s.day = d.day
JOIN ads a ON a.id = s.ad_id
WHERE s.counted > 0;

CREATE VIEW ad_blacklist AS
SELECT user_id FROM blocks WHERE expires_at IS NULL OR (NOT lapsed AND expires_at > UNIXEPOCH() * 1000);
