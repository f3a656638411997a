SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'receipts' AND column_name = 'conversions_accepted'),
  'DO 0',
  'ALTER TABLE receipts ADD COLUMN conversions_accepted INT, ADD COLUMN conversions_duplicates INT, ADD COLUMN conversions_rejected INT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'import_totals' AND column_name = 'conversions_accepted'),
  'DO 0',
  'ALTER TABLE import_totals ADD COLUMN conversions_accepted BIGINT, ADD COLUMN conversions_duplicates BIGINT, ADD COLUMN conversions_rejected BIGINT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

SET @statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'rejections' AND column_name = 'is_conversion'),
  'DO 0',
  'ALTER TABLE rejections ADD COLUMN is_conversion BOOLEAN NOT NULL DEFAULT FALSE');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;
