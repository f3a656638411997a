ALTER TABLE accounts ADD COLUMN identity_hash TEXT;
CREATE UNIQUE INDEX accounts_by_identity ON accounts (identity_hash);
