CREATE TABLE IF NOT EXISTS conversions (
  id BIGINT NOT NULL,
  source VARCHAR(255) NOT NULL,
  received_at BIGINT NOT NULL,
  converted_at BIGINT NOT NULL,
  order_id VARCHAR(255),
  click_id VARCHAR(255),
  user_id VARCHAR(64),
  ad_code VARCHAR(64),
  advertiser VARCHAR(255),
  amount BIGINT,
  window_days INT NOT NULL,
  order_key VARCHAR(32) NOT NULL,
  match_key VARCHAR(32) NOT NULL,
  lookup_hash INT NOT NULL,
  withdrawn BOOLEAN NOT NULL,
  searched_in BIGINT NOT NULL,
  state VARCHAR(16) NOT NULL,
  reason VARCHAR(16),
  click_number BIGINT,
  clicked_at BIGINT,
  click_user VARCHAR(64),
  day INT,
  province_id INT,
  city_id INT,
  ad_id INT,
  channel_id INT,
  device_id INT,
  campaign_id INT,
  slot_id INT,
  billable BOOLEAN,
  pruned_before BIGINT,
  PRIMARY KEY (id),
  INDEX conversions_by_order (order_key),
  INDEX conversions_by_lookup (lookup_hash),
  INDEX conversions_by_search (searched_in),
  INDEX conversions_by_time (converted_at),
  INDEX conversions_by_click_user (click_user),
  INDEX conversions_by_day (day)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS conversion_ad_days (
  day INT NOT NULL,
  ad_id INT NOT NULL,
  conversions BIGINT NOT NULL,
  revenue BIGINT NOT NULL,
  PRIMARY KEY (day, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS attribution (
  id INT NOT NULL,
  next_id BIGINT NOT NULL,
  round BIGINT NOT NULL,
  next_entry BIGINT NOT NULL,
  last_block BIGINT NOT NULL,
  erasures INT NOT NULL,
  terms_version VARCHAR(64) NOT NULL,
  advertisers MEDIUMTEXT NOT NULL,
  PRIMARY KEY (id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS attribution_changes (
  kind VARCHAR(16) NOT NULL,
  day INT NOT NULL,
  PRIMARY KEY (kind, day)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS conversion_versions (
  day INT NOT NULL,
  version BIGINT NOT NULL,
  PRIMARY KEY (day)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
