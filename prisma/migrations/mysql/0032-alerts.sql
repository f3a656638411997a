SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'webhooks' AND column_name = 'alert_kinds'),
  'DO 0',
  'ALTER TABLE webhooks ADD COLUMN alert_kinds TEXT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

CREATE TABLE IF NOT EXISTS traffic_watch (
  id INT NOT NULL PRIMARY KEY,
  minute INT NOT NULL,
  changes MEDIUMTEXT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS report_schedules (
  id INT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  webhook_id INT NOT NULL,
  period VARCHAR(16) NOT NULL,
  hour INT NOT NULL,
  advertiser TEXT,
  with_money BOOLEAN NOT NULL,
  last_day INT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
