CREATE TABLE shop_datasets (
  id TEXT NOT NULL PRIMARY KEY,
  name TEXT NOT NULL,
  files TEXT NOT NULL,
  created_at BIGINT NOT NULL
);

CREATE TABLE shop_tasks (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  dataset_id TEXT,
  source TEXT NOT NULL,
  params TEXT NOT NULL,
  state TEXT NOT NULL,
  progress INT NOT NULL,
  error_code TEXT,
  error_message TEXT,
  created_by TEXT,
  created_at BIGINT NOT NULL,
  beat_at BIGINT NOT NULL,
  ended_at BIGINT
);
CREATE INDEX shop_tasks_by_state ON shop_tasks (state);

CREATE TABLE shop_categories (
  task_id INT NOT NULL,
  place INT NOT NULL,
  category_id TEXT NOT NULL,
  clicks BIGINT NOT NULL,
  orders BIGINT NOT NULL,
  pays BIGINT NOT NULL,
  PRIMARY KEY (task_id, place)
);

CREATE TABLE shop_category_sessions (
  task_id INT NOT NULL,
  place INT NOT NULL,
  category_id TEXT NOT NULL,
  session_id TEXT NOT NULL,
  clicks BIGINT NOT NULL,
  PRIMARY KEY (task_id, place)
);

CREATE TABLE shop_results (
  task_id INT NOT NULL PRIMARY KEY,
  body TEXT NOT NULL
);

CREATE TABLE shop_sessions (
  task_id INT NOT NULL,
  place INT NOT NULL,
  session_id TEXT NOT NULL,
  total BIGINT NOT NULL,
  steps TEXT NOT NULL,
  PRIMARY KEY (task_id, place)
);

-- The two names that teams' own reports read, with their columns spelled as those reports expect.

CREATE VIEW category_top10 AS
SELECT task_id AS taskId, category_id, clicks AS click_count, orders AS order_count, pays AS pay_count
FROM shop_categories;

CREATE VIEW category_top10_session_count AS
SELECT task_id AS taskId, category_id AS categoryId, session_id AS sessionId, clicks AS clickCount
FROM shop_category_sessions;
