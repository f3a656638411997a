SET @step = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'accounts' AND column_name = 'identity_hash'),
  'DO 0',
  'ALTER TABLE accounts ADD COLUMN identity_hash VARCHAR(64), ADD UNIQUE INDEX accounts_by_identity (identity_hash)');
PREPARE step FROM @step;
EXECUTE step;
DEALLOCATE PREPARE step;
