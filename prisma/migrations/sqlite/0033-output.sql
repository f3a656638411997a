CREATE TABLE output_topic (
  id INT NOT NULL PRIMARY KEY,
  topic TEXT NOT NULL,
  name TEXT NOT NULL,
  sent_below BIGINT NOT NULL,
  reserved_below BIGINT NOT NULL,
  changes BIGINT NOT NULL,
  sent_changes BIGINT NOT NULL,
  sent TEXT NOT NULL,
  reserved TEXT,
  moved_at BIGINT NOT NULL,
  lost BIGINT NOT NULL,
  problem TEXT
);

CREATE TABLE output_changes (
  id BIGINT NOT NULL PRIMARY KEY,
  day INT NOT NULL,
  row_id BIGINT NOT NULL,
  first_entry BIGINT NOT NULL,
  last_entry BIGINT NOT NULL,
  clicks INT NOT NULL,
  is_removal INT NOT NULL,
  entries BLOB NOT NULL
);
CREATE INDEX output_changes_by_day ON output_changes (day, last_entry);

CREATE TABLE export_erasures (
  id INT NOT NULL PRIMARY KEY,
  digest TEXT NOT NULL
);
