CREATE TABLE budget_alerts (
  last_day INT NOT NULL,
  budget TEXT NOT NULL,
  percent INT NOT NULL,
  PRIMARY KEY (last_day, budget)
) WITHOUT ROWID;
