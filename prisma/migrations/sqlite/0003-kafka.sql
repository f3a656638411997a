CREATE TABLE kafka_partitions (
  topic TEXT NOT NULL,
  partition_no INT NOT NULL,
  topic_id TEXT NOT NULL,
  start_offset BIGINT NOT NULL,
  end_offset BIGINT NOT NULL,
  owner TEXT,
  seen_at BIGINT NOT NULL,
  PRIMARY KEY (topic, partition_no, topic_id)
) WITHOUT ROWID;

CREATE TABLE kafka_watchers (
  instance TEXT NOT NULL PRIMARY KEY,
  problem_code TEXT,
  problem TEXT,
  seen_at BIGINT NOT NULL
) WITHOUT ROWID;

CREATE TABLE kafka_losses (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  noticed_at BIGINT NOT NULL,
  topic TEXT NOT NULL,
  partition_no INT NOT NULL,
  kind TEXT NOT NULL,
  from_offset BIGINT NOT NULL,
  messages BIGINT NOT NULL,
  exact BOOLEAN NOT NULL
);
