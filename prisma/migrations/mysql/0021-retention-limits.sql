CREATE TABLE IF NOT EXISTS retention_clock (
  id INT NOT NULL PRIMARY KEY,
  trusted_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS retention_settings (
  name VARCHAR(64) NOT NULL,
  amount INT NOT NULL,
  seen_at BIGINT NOT NULL,
  PRIMARY KEY (name, amount)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
