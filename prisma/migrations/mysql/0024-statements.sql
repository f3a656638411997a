CREATE TABLE IF NOT EXISTS closings (
  id INT NOT NULL PRIMARY KEY,
  month INT NOT NULL,
  closed_at BIGINT NOT NULL,
  last_correction INT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS closed_months (
  month INT NOT NULL PRIMARY KEY,
  first_closing INT NOT NULL,
  first_priced_closing INT,
  last_ad INT NOT NULL,
  digest VARCHAR(64)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS statements (
  id INT NOT NULL PRIMARY KEY,
  closing_id INT NOT NULL,
  month INT NOT NULL,
  advertiser VARCHAR(255) NOT NULL,
  number INT NOT NULL,
  issued_to VARCHAR(255) NOT NULL,
  currency VARCHAR(3) NOT NULL,
  clicks TEXT NOT NULL,
  total VARCHAR(64) NOT NULL,
  UNIQUE KEY statements_by_number (advertiser, number),
  UNIQUE KEY statements_by_month (month, advertiser)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS statement_lines (
  statement_id INT NOT NULL,
  line_no INT NOT NULL,
  month INT NOT NULL,
  amount VARCHAR(64) NOT NULL,
  details MEDIUMTEXT NOT NULL,
  PRIMARY KEY (statement_id, line_no),
  KEY statement_lines_by_month (month)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS statement_bases (
  month INT NOT NULL,
  closing_id INT NOT NULL,
  row_no INT NOT NULL,
  advertiser VARCHAR(255),
  ad_id INT NOT NULL,
  days TEXT NOT NULL,
  PRIMARY KEY (month, closing_id, row_no),
  KEY statement_bases_by_advertiser (advertiser, month)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS credit_versions (
  day INT NOT NULL PRIMARY KEY,
  version BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
