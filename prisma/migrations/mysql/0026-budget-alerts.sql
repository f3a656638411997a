CREATE TABLE IF NOT EXISTS budget_alerts (
  last_day INT NOT NULL,
  budget VARCHAR(64) NOT NULL,
  percent INT NOT NULL,
  PRIMARY KEY (last_day, budget)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
