CREATE TABLE IF NOT EXISTS job_leases (
  kind VARCHAR(32) NOT NULL,
  job_id VARCHAR(64) NOT NULL,
  holder VARCHAR(36) NOT NULL,
  renewed_at BIGINT NOT NULL,
  PRIMARY KEY (kind, job_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'corrections' AND column_name = 'runner'),
  'ALTER TABLE corrections DROP COLUMN runner, DROP COLUMN lease_until',
  'DO 0');
PREPARE drop_columns FROM @statement;
EXECUTE drop_columns;
DEALLOCATE PREPARE drop_columns;

SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'suspect_scan' AND column_name = 'runner'),
  'ALTER TABLE suspect_scan DROP COLUMN runner, DROP COLUMN lease_until',
  'DO 0');
PREPARE drop_columns FROM @statement;
EXECUTE drop_columns;
DEALLOCATE PREPARE drop_columns;

SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'shop_tasks' AND column_name = 'beat_at'),
  'ALTER TABLE shop_tasks DROP COLUMN beat_at',
  'DO 0');
PREPARE drop_columns FROM @statement;
EXECUTE drop_columns;
DEALLOCATE PREPARE drop_columns;
