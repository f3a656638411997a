CREATE TABLE IF NOT EXISTS shop_datasets (
  id VARCHAR(36) NOT NULL PRIMARY KEY,
  name VARCHAR(255) NOT NULL,
  files MEDIUMTEXT NOT NULL,
  created_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS shop_tasks (
  id INT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  dataset_id VARCHAR(36),
  source VARCHAR(255) NOT NULL,
  params MEDIUMTEXT NOT NULL,
  state VARCHAR(16) NOT NULL,
  progress INT NOT NULL,
  error_code VARCHAR(32),
  error_message MEDIUMTEXT,
  created_by VARCHAR(255),
  created_at BIGINT NOT NULL,
  beat_at BIGINT NOT NULL,
  ended_at BIGINT,
  INDEX shop_tasks_by_state (state)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS shop_categories (
  task_id INT NOT NULL,
  place INT NOT NULL,
  category_id TEXT NOT NULL,
  clicks BIGINT NOT NULL,
  orders BIGINT NOT NULL,
  pays BIGINT NOT NULL,
  PRIMARY KEY (task_id, place)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS shop_category_sessions (
  task_id INT NOT NULL,
  place INT NOT NULL,
  category_id TEXT NOT NULL,
  session_id TEXT NOT NULL,
  clicks BIGINT NOT NULL,
  PRIMARY KEY (task_id, place)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS shop_results (
  task_id INT NOT NULL PRIMARY KEY,
  body LONGTEXT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS shop_sessions (
  task_id INT NOT NULL,
  place INT NOT NULL,
  session_id TEXT NOT NULL,
  total BIGINT NOT NULL,
  steps MEDIUMTEXT NOT NULL,
  PRIMARY KEY (task_id, place)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- The two names that teams' own reports read, with their columns spelled as those reports expect.

CREATE OR REPLACE VIEW category_top10 AS
SELECT task_id AS taskId, category_id, clicks AS click_count, orders AS order_count, pays AS pay_count
FROM shop_categories;

CREATE OR REPLACE VIEW category_top10_session_count AS
SELECT task_id AS taskId, category_id AS categoryId, session_id AS sessionId, clicks AS clickCount
FROM shop_category_sessions;
