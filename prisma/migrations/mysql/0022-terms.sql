CREATE TABLE IF NOT EXISTS terms_state (
  id INT NOT NULL PRIMARY KEY,
  currency VARCHAR(3),
  version VARCHAR(36) NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS ad_terms (
  ad_id INT NOT NULL,
  day INT NOT NULL,
  advertiser VARCHAR(255),
  model VARCHAR(8),
  price BIGINT,
  daily_budget BIGINT,
  monthly_budget BIGINT,
  PRIMARY KEY (ad_id, day)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS advertiser_terms (
  advertiser VARCHAR(255) NOT NULL,
  day INT NOT NULL,
  daily_budget BIGINT,
  monthly_budget BIGINT,
  PRIMARY KEY (advertiser, day)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS ad_moves (
  ad_id INT NOT NULL,
  day INT NOT NULL,
  advertiser VARCHAR(255) NOT NULL,
  PRIMARY KEY (ad_id, day)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
