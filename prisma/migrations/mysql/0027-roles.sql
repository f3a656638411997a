SET @step = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'accounts' AND column_name = 'advertiser'),
  'DO 0',
  'ALTER TABLE accounts ADD COLUMN advertiser VARCHAR(255)');
PREPARE step FROM @step;
EXECUTE step;
DEALLOCATE PREPARE step;

SET @step = IF(
  EXISTS (SELECT 1 FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'api_tokens' AND column_name = 'advertiser'),
  'DO 0',
  'ALTER TABLE api_tokens ADD COLUMN advertiser VARCHAR(255)');
PREPARE step FROM @step;
EXECUTE step;
DEALLOCATE PREPARE step;
