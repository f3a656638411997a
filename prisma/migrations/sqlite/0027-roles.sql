ALTER TABLE accounts ADD COLUMN advertiser TEXT;
ALTER TABLE api_tokens ADD COLUMN advertiser TEXT;
