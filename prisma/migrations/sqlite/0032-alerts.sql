ALTER TABLE webhooks ADD COLUMN alert_kinds TEXT;

CREATE TABLE traffic_watch (
  id INTEGER NOT NULL PRIMARY KEY,
  minute INTEGER NOT NULL,
  changes TEXT NOT NULL
);

CREATE TABLE report_schedules (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  webhook_id INTEGER NOT NULL,
  period TEXT NOT NULL,
  hour INTEGER NOT NULL,
  advertiser TEXT,
  with_money BOOLEAN NOT NULL,
  last_day INTEGER NOT NULL
);
