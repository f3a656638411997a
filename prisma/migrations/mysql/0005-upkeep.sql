CREATE TABLE IF NOT EXISTS alert_rules (
  id INT NOT NULL PRIMARY KEY,
  rules TEXT NOT NULL,
  saved_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS webhooks (
  id INT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  name VARCHAR(64) NOT NULL,
  kind VARCHAR(16) NOT NULL,
  url TEXT NOT NULL,
  secret TEXT,
  language VARCHAR(8) NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS alerts (
  id INT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  kind VARCHAR(32) NOT NULL,
  subject VARCHAR(64) NOT NULL,
  raised_at BIGINT NOT NULL,
  finding TEXT NOT NULL,
  INDEX alerts_by_time (raised_at)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS alert_deliveries (
  alert_id INT NOT NULL,
  webhook_id INT NOT NULL,
  status VARCHAR(16) NOT NULL,
  attempts INT NOT NULL,
  due_at BIGINT,
  error TEXT,
  PRIMARY KEY (alert_id, webhook_id),
  INDEX alert_deliveries_by_time (due_at)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS retention_marks (
  table_name VARCHAR(64) NOT NULL PRIMARY KEY,
  oldest_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
