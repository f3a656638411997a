CREATE TABLE weeks (
  day INT NOT NULL PRIMARY KEY,
  clicks BIGINT NOT NULL
) WITHOUT ROWID;

CREATE TABLE city_ad_weeks (
  day INT NOT NULL,
  city_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, city_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE province_ad_weeks (
  day INT NOT NULL,
  province_id INT NOT NULL,
  ad_id INT NOT NULL,
  counted BIGINT NOT NULL,
  filtered BIGINT NOT NULL,
  PRIMARY KEY (day, province_id, ad_id)
) WITHOUT ROWID;

CREATE TABLE blocked_samples (
  minute INT NOT NULL PRIMARY KEY,
  users INT NOT NULL
) WITHOUT ROWID;
