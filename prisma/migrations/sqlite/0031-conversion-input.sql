ALTER TABLE receipts ADD COLUMN conversions_accepted INTEGER;
ALTER TABLE receipts ADD COLUMN conversions_duplicates INTEGER;
ALTER TABLE receipts ADD COLUMN conversions_rejected INTEGER;

ALTER TABLE import_totals ADD COLUMN conversions_accepted BIGINT;
ALTER TABLE import_totals ADD COLUMN conversions_duplicates BIGINT;
ALTER TABLE import_totals ADD COLUMN conversions_rejected BIGINT;

ALTER TABLE rejections ADD COLUMN is_conversion BOOLEAN NOT NULL DEFAULT FALSE;
