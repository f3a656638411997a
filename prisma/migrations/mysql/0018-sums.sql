CREATE TABLE IF NOT EXISTS channel_ad_days (
  day INT NOT NULL,
  channel_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, channel_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS device_ad_days (
  day INT NOT NULL,
  device_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, device_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS campaign_ad_days (
  day INT NOT NULL,
  campaign_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, campaign_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS slot_ad_days (
  day INT NOT NULL,
  slot_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, slot_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS campaign_impression_days (
  day INT NOT NULL,
  campaign_id INT NOT NULL,
  ad_id INT NOT NULL,
  impressions BIGINT NOT NULL,
  PRIMARY KEY (day, campaign_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS slot_impression_days (
  day INT NOT NULL,
  slot_id INT NOT NULL,
  ad_id INT NOT NULL,
  impressions BIGINT NOT NULL,
  PRIMARY KEY (day, slot_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS label_sum_gaps (
  day INT NOT NULL PRIMARY KEY,
  waiting INT NOT NULL,
  pruned INT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS day_versions (
  day INT NOT NULL PRIMARY KEY,
  version BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS packed_sums (
  table_name VARCHAR(64) NOT NULL,
  first_day INT NOT NULL,
  last_day INT NOT NULL,
  part INT NOT NULL,
  version BIGINT NOT NULL,
  entries INT NOT NULL,
  sums MEDIUMBLOB NOT NULL,
  PRIMARY KEY (table_name, first_day, last_day, part)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- The packed sums replace the weekly ones. Both are only copies of the daily sums.
DROP TABLE IF EXISTS weeks;
DROP TABLE IF EXISTS city_ad_weeks;
DROP TABLE IF EXISTS province_ad_weeks;

-- An instance of 1.1.0 that is still running would fold without the new sums. With this name it cannot fold or commit.
SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'fold_position' AND column_name = 'next_id'),
  'ALTER TABLE fold_position CHANGE COLUMN next_id next_entry BIGINT NOT NULL',
  'DO 0');
PREPARE rename_column FROM @statement;
EXECUTE rename_column;
DEALLOCATE PREPARE rename_column;

-- A server fills the sums by channel and device of these days from the click log.
INSERT IGNORE INTO label_sum_gaps (day, waiting, pruned)
SELECT d.day, 1, CASE WHEN g.pruned > 0 THEN 1 ELSE 0 END FROM days d LEFT JOIN click_log_gaps g ON g.day = d.day
WHERE EXISTS (SELECT 1 FROM channels) OR EXISTS (SELECT 1 FROM devices);
