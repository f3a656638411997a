CREATE TABLE link_drops (
  run TEXT NOT NULL PRIMARY KEY,
  clicks BIGINT NOT NULL,
  impressions BIGINT NOT NULL,
  last_at BIGINT NOT NULL
);
