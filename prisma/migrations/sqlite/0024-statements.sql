CREATE TABLE closings (
  id INTEGER NOT NULL PRIMARY KEY,
  month INTEGER NOT NULL,
  closed_at BIGINT NOT NULL,
  last_correction INTEGER NOT NULL
);

CREATE TABLE closed_months (
  month INTEGER NOT NULL PRIMARY KEY,
  first_closing INTEGER NOT NULL,
  first_priced_closing INTEGER,
  last_ad INTEGER NOT NULL,
  digest TEXT
);

CREATE TABLE statements (
  id INTEGER NOT NULL PRIMARY KEY,
  closing_id INTEGER NOT NULL,
  month INTEGER NOT NULL,
  advertiser TEXT NOT NULL,
  number INTEGER NOT NULL,
  issued_to TEXT NOT NULL,
  currency TEXT NOT NULL,
  clicks TEXT NOT NULL,
  total TEXT NOT NULL
);
CREATE UNIQUE INDEX statements_by_number ON statements (advertiser, number);
CREATE UNIQUE INDEX statements_by_month ON statements (month, advertiser);

CREATE TABLE statement_lines (
  statement_id INTEGER NOT NULL,
  line_no INTEGER NOT NULL,
  month INTEGER NOT NULL,
  amount TEXT NOT NULL,
  details TEXT NOT NULL,
  PRIMARY KEY (statement_id, line_no)
) WITHOUT ROWID;
CREATE INDEX statement_lines_by_month ON statement_lines (month);

CREATE TABLE statement_bases (
  month INTEGER NOT NULL,
  closing_id INTEGER NOT NULL,
  row_no INTEGER NOT NULL,
  advertiser TEXT,
  ad_id INTEGER NOT NULL,
  days TEXT NOT NULL,
  PRIMARY KEY (month, closing_id, row_no)
);
CREATE INDEX statement_bases_by_advertiser ON statement_bases (advertiser, month);

CREATE TABLE credit_versions (
  day INTEGER NOT NULL PRIMARY KEY,
  version BIGINT NOT NULL
);
