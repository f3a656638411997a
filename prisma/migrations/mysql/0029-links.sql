SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'ads' AND column_name = 'landing_url'),
  'DO 0',
  'ALTER TABLE ads ADD COLUMN landing_url TEXT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;
