CREATE TABLE IF NOT EXISTS kafka_partitions (
  topic VARCHAR(249) NOT NULL,
  partition_no INT NOT NULL,
  topic_id VARCHAR(32) NOT NULL,
  start_offset BIGINT NOT NULL,
  end_offset BIGINT NOT NULL,
  owner VARCHAR(128),
  seen_at BIGINT NOT NULL,
  PRIMARY KEY (topic, partition_no, topic_id)
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kafka_watchers (
  instance VARCHAR(128) NOT NULL PRIMARY KEY,
  problem_code VARCHAR(32),
  problem TEXT,
  seen_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kafka_losses (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  noticed_at BIGINT NOT NULL,
  topic VARCHAR(249) NOT NULL,
  partition_no INT NOT NULL,
  kind VARCHAR(16) NOT NULL,
  from_offset BIGINT NOT NULL,
  messages BIGINT NOT NULL,
  exact BOOLEAN NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
