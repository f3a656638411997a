CREATE TABLE channel_ad_days (
  day INT NOT NULL,
  channel_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, channel_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE device_ad_days (
  day INT NOT NULL,
  device_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, device_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE campaign_ad_days (
  day INT NOT NULL,
  campaign_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, campaign_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE slot_ad_days (
  day INT NOT NULL,
  slot_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, slot_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE campaign_impression_days (
  day INT NOT NULL,
  campaign_id INT NOT NULL,
  ad_id INT NOT NULL,
  impressions BIGINT NOT NULL,
  PRIMARY KEY (day, campaign_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE slot_impression_days (
  day INT NOT NULL,
  slot_id INT NOT NULL,
  ad_id INT NOT NULL,
  impressions BIGINT NOT NULL,
  PRIMARY KEY (day, slot_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE label_sum_gaps (
  day INT NOT NULL PRIMARY KEY,
  waiting INT NOT NULL,
  pruned INT NOT NULL
) WITHOUT ROWID;

CREATE TABLE day_versions (
  day INT NOT NULL PRIMARY KEY,
  version BIGINT NOT NULL
) WITHOUT ROWID;

CREATE TABLE packed_sums (
  table_name TEXT NOT NULL,
  first_day INT NOT NULL,
  last_day INT NOT NULL,
  part INT NOT NULL,
  version BIGINT NOT NULL,
  entries INT NOT NULL,
  sums BLOB NOT NULL,
  PRIMARY KEY (table_name, first_day, last_day, part)
);

-- The packed sums replace the weekly ones. Both are only copies of the daily sums.
DROP TABLE weeks;
DROP TABLE city_ad_weeks;
DROP TABLE province_ad_weeks;

-- An instance of 1.1.0 that is still running would fold without the new sums. With this name it cannot fold or commit.
ALTER TABLE fold_position RENAME COLUMN next_id TO next_entry;

-- A server fills the sums by channel and device of these days from the click log.
INSERT INTO label_sum_gaps (day, waiting, pruned)
SELECT d.day, 1, CASE WHEN g.pruned > 0 THEN 1 ELSE 0 END FROM days d LEFT JOIN click_log_gaps g ON g.day = d.day
WHERE EXISTS (SELECT 1 FROM channels) OR EXISTS (SELECT 1 FROM devices);
