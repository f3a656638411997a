CREATE TABLE conversions (
  id INTEGER NOT NULL,
  source TEXT NOT NULL,
  received_at BIGINT NOT NULL,
  converted_at BIGINT NOT NULL,
  order_id TEXT,
  click_id TEXT,
  user_id TEXT,
  ad_code TEXT,
  advertiser TEXT,
  amount BIGINT,
  window_days INT NOT NULL,
  order_key TEXT NOT NULL,
  match_key TEXT NOT NULL,
  lookup_hash INT NOT NULL,
  withdrawn BOOLEAN NOT NULL,
  searched_in BIGINT NOT NULL,
  state TEXT NOT NULL,
  reason TEXT,
  click_number BIGINT,
  clicked_at BIGINT,
  click_user TEXT,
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
  PRIMARY KEY (id)
);
CREATE INDEX conversions_by_order ON conversions (order_key);
CREATE INDEX conversions_by_lookup ON conversions (lookup_hash);
CREATE INDEX conversions_by_search ON conversions (searched_in);
CREATE INDEX conversions_by_time ON conversions (converted_at);
CREATE INDEX conversions_by_click_user ON conversions (click_user);
CREATE INDEX conversions_by_day ON conversions (day);

CREATE TABLE conversion_ad_days (
  day INT NOT NULL,
  ad_id INT NOT NULL,
  conversions BIGINT NOT NULL,
  revenue BIGINT NOT NULL,
  PRIMARY KEY (day, ad_id)
) WITHOUT ROWID;

CREATE TABLE attribution (
  id INT NOT NULL,
  next_id BIGINT NOT NULL,
  round BIGINT NOT NULL,
  next_entry BIGINT NOT NULL,
  last_block BIGINT NOT NULL,
  erasures INT NOT NULL,
  terms_version TEXT NOT NULL,
  advertisers TEXT NOT NULL,
  PRIMARY KEY (id)
) WITHOUT ROWID;

CREATE TABLE attribution_changes (
  kind TEXT NOT NULL,
  day INT NOT NULL,
  PRIMARY KEY (kind, day)
) WITHOUT ROWID;

CREATE TABLE conversion_versions (
  day INT NOT NULL,
  version BIGINT NOT NULL,
  PRIMARY KEY (day)
) WITHOUT ROWID;
