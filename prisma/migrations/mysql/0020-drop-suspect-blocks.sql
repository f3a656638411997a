-- The history of blocks replaces it. This is a migration of its own, so that the one that reads the table can run twice.
DROP TABLE IF EXISTS suspect_blocks;
