CREATE TABLE job_leases (
  kind TEXT NOT NULL,
  job_id TEXT NOT NULL,
  holder TEXT NOT NULL,
  renewed_at BIGINT NOT NULL,
  PRIMARY KEY (kind, job_id)
) WITHOUT ROWID;

ALTER TABLE corrections DROP COLUMN runner;
ALTER TABLE corrections DROP COLUMN lease_until;
ALTER TABLE suspect_scan DROP COLUMN runner;
ALTER TABLE suspect_scan DROP COLUMN lease_until;
ALTER TABLE shop_tasks DROP COLUMN beat_at;
