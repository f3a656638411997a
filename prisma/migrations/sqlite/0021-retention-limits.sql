CREATE TABLE retention_clock (
  id INTEGER NOT NULL PRIMARY KEY,
  trusted_at BIGINT NOT NULL
);

CREATE TABLE retention_settings (
  name TEXT NOT NULL,
  amount INTEGER NOT NULL,
  seen_at BIGINT NOT NULL,
  PRIMARY KEY (name, amount)
) WITHOUT ROWID;
