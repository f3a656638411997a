CREATE TABLE IF NOT EXISTS accounts (
  name VARCHAR(64) NOT NULL PRIMARY KEY,
  role_name VARCHAR(16) NOT NULL,
  password_hash VARCHAR(255) NOT NULL,
  created_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS sessions (
  id_hash VARCHAR(64) NOT NULL PRIMARY KEY,
  account VARCHAR(64) NOT NULL,
  expires_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS api_tokens (
  name VARCHAR(64) NOT NULL PRIMARY KEY,
  token_hash VARCHAR(64) NOT NULL UNIQUE,
  role_name VARCHAR(16) NOT NULL,
  created_by VARCHAR(255) NOT NULL,
  created_at BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS secrets (
  name VARCHAR(64) NOT NULL PRIMARY KEY,
  secret_value VARCHAR(255) NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- The blacklist is searched by the ad and the IP of the click that caused a block. MySQL has no IF NOT EXISTS for an index.
SET @adding = IF(
  EXISTS (
    SELECT 1 FROM information_schema.statistics
    WHERE table_schema = DATABASE() AND table_name = 'blocks' AND index_name = 'blocks_by_ad'
  ),
  'DO 0',
  'ALTER TABLE blocks ADD INDEX blocks_by_ad (ad_code, blocked_at, user_id), ADD INDEX blocks_by_ip (ip, blocked_at, user_id)'
);
PREPARE adding FROM @adding;
EXECUTE adding;
DEALLOCATE PREPARE adding;
