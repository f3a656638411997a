CREATE TABLE IF NOT EXISTS weeks (
  day INT NOT NULL PRIMARY KEY,
  clicks BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS city_ad_weeks (
  day INT NOT NULL,
  city_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, city_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS province_ad_weeks (
  day INT NOT NULL,
  province_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, province_id, ad_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS blocked_samples (
  minute INT NOT NULL PRIMARY KEY,
  users INT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
