CREATE TABLE IF NOT EXISTS output_topic (
  id INT NOT NULL PRIMARY KEY,
  topic VARCHAR(255) NOT NULL,
  name VARCHAR(255) NOT NULL,
  sent_below BIGINT NOT NULL,
  reserved_below BIGINT NOT NULL,
  changes BIGINT NOT NULL,
  sent_changes BIGINT NOT NULL,
  sent MEDIUMTEXT NOT NULL,
  reserved MEDIUMTEXT,
  moved_at BIGINT NOT NULL,
  lost BIGINT NOT NULL,
  problem MEDIUMTEXT
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS output_changes (
  id BIGINT NOT NULL PRIMARY KEY,
  day INT NOT NULL,
  row_id BIGINT NOT NULL,
  first_entry BIGINT NOT NULL,
  last_entry BIGINT NOT NULL,
  clicks INT NOT NULL,
  is_removal INT NOT NULL,
  entries MEDIUMBLOB NOT NULL,
  INDEX output_changes_by_day (day, last_entry)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS export_erasures (
  id INT NOT NULL PRIMARY KEY,
  digest VARCHAR(255) NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
