CREATE TABLE instances (
  name TEXT NOT NULL PRIMARY KEY,
  role TEXT NOT NULL,
  version TEXT NOT NULL,
  started_at BIGINT NOT NULL,
  seen_at BIGINT NOT NULL,
  memory_bytes BIGINT NOT NULL,
  backlog INT NOT NULL
) WITHOUT ROWID;

CREATE TABLE lag_samples (
  sampled_at BIGINT NOT NULL PRIMARY KEY,
  total_lag BIGINT NOT NULL,
  partition_lags TEXT NOT NULL
) WITHOUT ROWID;
