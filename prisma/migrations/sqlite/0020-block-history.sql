CREATE TABLE block_history (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  user_id TEXT NOT NULL,
  entry_number BIGINT NOT NULL,
  action TEXT NOT NULL,
  made_at BIGINT NOT NULL,
  credits BOOLEAN NOT NULL DEFAULT FALSE,
  correction_id INTEGER,
  reason TEXT,
  expires_at BIGINT,
  note TEXT,
  clicked_at BIGINT,
  ad_code TEXT,
  province TEXT,
  city TEXT,
  ip TEXT,
  forget_id BIGINT,
  upgraded TEXT
);
CREATE INDEX block_history_by_user ON block_history (user_id);

ALTER TABLE user_settlements ADD COLUMN old_owed INTEGER;
ALTER TABLE user_settlements ADD COLUMN old_owed_below BIGINT;
ALTER TABLE user_settlements ADD COLUMN old_spent_before INTEGER;
ALTER TABLE corrections ADD COLUMN basis TEXT;
ALTER TABLE rule_change_marks ADD COLUMN correction_id INTEGER;

-- No release kept the entry at which a block began. A correction works it out when it first meets the user.
INSERT INTO block_history (user_id, entry_number, action, made_at, correction_id, reason, expires_at, note, clicked_at,
  ad_code, province, city, ip, upgraded)
SELECT b.user_id, t.log_entries, 'block', b.blocked_at,
  COALESCE(s.correction_id, CASE WHEN b.reason = 'manual' THEN (
    SELECT MAX(c.id) FROM corrections c
    WHERE c.kind = 'void' AND c.blocked > 0 AND c.undone_by IS NULL
      AND b.blocked_at BETWEEN c.created_at AND c.created_at + 60000 AND INSTR(c.selection, '"' || b.user_id || '"') > 0) END),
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
