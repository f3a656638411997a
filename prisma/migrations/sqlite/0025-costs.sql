CREATE TABLE ad_cost_days (
  day INT NOT NULL,
  ad_id INT NOT NULL,
  costed BIGINT NOT NULL,
  cost BIGINT NOT NULL,
  PRIMARY KEY (day, ad_id)
) WITHOUT ROWID;

CREATE TABLE ad_owed_cost_days (
  day INT NOT NULL,
  ad_id INT NOT NULL,
  next_entry BIGINT NOT NULL,
  written_at BIGINT NOT NULL,
  costed BIGINT NOT NULL,
  owed_costed BIGINT NOT NULL,
  owed_cost BIGINT NOT NULL,
  PRIMARY KEY (day, ad_id)
) WITHOUT ROWID;
