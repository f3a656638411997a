CREATE TABLE IF NOT EXISTS instances (
  name VARCHAR(128) NOT NULL PRIMARY KEY,
  role VARCHAR(16) NOT NULL,
  version VARCHAR(32) NOT NULL,
  started_at BIGINT NOT NULL,
  seen_at BIGINT NOT NULL,
  memory_bytes BIGINT NOT NULL,
  backlog INT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS lag_samples (
  sampled_at BIGINT NOT NULL PRIMARY KEY,
  total_lag BIGINT NOT NULL,
  partition_lags MEDIUMTEXT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
