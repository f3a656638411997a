CREATE TABLE alert_rules (
  id INT NOT NULL PRIMARY KEY,
  rules TEXT NOT NULL,
  saved_at BIGINT NOT NULL
);

CREATE TABLE webhooks (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  kind TEXT NOT NULL,
  url TEXT NOT NULL,
  secret TEXT,
  language TEXT NOT NULL
);

CREATE TABLE alerts (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  kind TEXT NOT NULL,
  subject TEXT NOT NULL,
  raised_at BIGINT NOT NULL,
  finding TEXT NOT NULL
);
CREATE INDEX alerts_by_time ON alerts (raised_at);

CREATE TABLE alert_deliveries (
  alert_id INT NOT NULL,
  webhook_id INT NOT NULL,
  status TEXT NOT NULL,
  attempts INT NOT NULL,
  due_at BIGINT,
  error TEXT,
  PRIMARY KEY (alert_id, webhook_id)
) WITHOUT ROWID;
CREATE INDEX alert_deliveries_by_time ON alert_deliveries (due_at);

CREATE TABLE retention_marks (
  table_name TEXT NOT NULL PRIMARY KEY,
  oldest_at BIGINT NOT NULL
) WITHOUT ROWID;
