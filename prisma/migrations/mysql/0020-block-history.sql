CREATE TABLE IF NOT EXISTS block_history (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  user_id VARBINARY(256) NOT NULL,
  entry_number BIGINT NOT NULL,
  action VARCHAR(16) NOT NULL,
  made_at BIGINT NOT NULL,
  credits BOOLEAN NOT NULL DEFAULT FALSE,
  correction_id INT,
  reason VARCHAR(32),
  expires_at BIGINT,
  note TEXT,
  clicked_at BIGINT,
  ad_code VARCHAR(64),
  province VARCHAR(64),
  city VARCHAR(64),
  ip VARCHAR(64),
  forget_id BIGINT,
  upgraded VARCHAR(16),
  INDEX block_history_by_user (user_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'user_settlements' AND column_name = 'old_owed'),
  'DO 0',
  'ALTER TABLE user_settlements ADD COLUMN old_owed INT, ADD COLUMN old_owed_below BIGINT, ADD COLUMN old_spent_before INT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'corrections' AND column_name = 'basis'),
  'DO 0',
  'ALTER TABLE corrections ADD COLUMN basis MEDIUMTEXT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'rule_change_marks' AND column_name = 'correction_id'),
  'DO 0',
  'ALTER TABLE rule_change_marks ADD COLUMN correction_id INT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

-- An interrupted run may have filled it in part.
DELETE FROM block_history;

-- No release kept the entry at which a block began. A correction works it out when it first meets the user.
INSERT INTO block_history (user_id, entry_number, action, made_at, correction_id, reason, expires_at, note, clicked_at,
  ad_code, province, city, ip, upgraded)
SELECT b.user_id, t.log_entries, 'block', b.blocked_at,
  COALESCE(s.correction_id, CASE WHEN b.reason = 'manual' THEN (
    SELECT MAX(c.id) FROM corrections c
    WHERE c.kind = 'void' AND c.blocked > 0 AND c.undone_by IS NULL
      AND b.blocked_at BETWEEN c.created_at AND c.created_at + 60000 AND INSTR(c.selection, CONCAT('"', b.user_id, '"')) > 0) END),
  b.reason, b.expires_at, b.note, b.clicked_at, b.ad_code, b.province, b.city, b.ip,
  CASE WHEN (SELECT SUM(a.action = 'block') FROM audit_log a WHERE a.subject = b.user_id) > 1 THEN 'latest' ELSE 'only' END
FROM blocks b JOIN totals t ON t.id = 1
LEFT JOIN suspect_blocks s ON s.user_id = b.user_id AND b.reason = 'manual' AND NOT EXISTS (
  SELECT 1 FROM audit_log a WHERE a.subject = b.user_id AND a.id > s.audit_id AND a.action = 'unblock');

INSERT INTO block_history (user_id, entry_number, action, made_at, expires_at, upgraded)
SELECT b.user_id, t.log_entries, 'expire', b.blocked_at, b.expires_at, 'latest'
FROM blocks b JOIN totals t ON t.id = 1 WHERE b.lapsed;

-- When each user's last block ended. An erasure names nobody, so its row has an empty id.
INSERT INTO block_history (user_id, entry_number, action, made_at)
SELECT subject, 0, 'upgrade', MAX(happened_at) FROM audit_log WHERE action IN ('unblock', 'expire', 'forget') GROUP BY subject;

UPDATE user_settlements SET old_owed = owed, old_spent_before = spent_before;

UPDATE corrections SET state = 'failed', ended_at = created_at,
  problem = 'It was unfinished when the store was upgraded; make it again.'
WHERE ended_at IS NULL;
