CREATE TABLE terms_state (
  id INTEGER NOT NULL PRIMARY KEY,
  currency TEXT,
  version TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE ad_terms (
  ad_id INTEGER NOT NULL,
  day INTEGER NOT NULL,
  advertiser TEXT,
  model TEXT,
  price BIGINT,
  daily_budget BIGINT,
  monthly_budget BIGINT,
  PRIMARY KEY (ad_id, day)
) WITHOUT ROWID;

CREATE TABLE advertiser_terms (
  advertiser TEXT NOT NULL,
  day INTEGER NOT NULL,
  daily_budget BIGINT,
  monthly_budget BIGINT,
  PRIMARY KEY (advertiser, day)
) WITHOUT ROWID;

CREATE TABLE ad_moves (
  ad_id INTEGER NOT NULL,
  day INTEGER NOT NULL,
  advertiser TEXT NOT NULL,
  PRIMARY KEY (ad_id, day)
) WITHOUT ROWID;
