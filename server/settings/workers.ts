// The settings of the work that runs in processes of its own: queries of the click log, scans and shop reports.
import { z } from 'zod';
import { mysqlUrl } from './core';
import { list, wholeNumber } from './fields';

export const clickLogSettings = {
  /** What DuckDB may hold for one query. The rest spills into DATA_DIR. */
  CLICK_LOG_MEMORY_MB: wholeNumber(128, 1_000_000).default(400),
  CLICK_LOG_TIMEOUT_SECONDS: wholeNumber(1, 86_400).default(120),
};

export const scanSettings = {
  /** 0 leaves scans to admins and to the command. */
  SCAN_EVERY_MINUTES: wholeNumber(0, 10_080).default(60),
  /** A click takes about 50 bytes of the scan's memory. */
  SCAN_MAX_CLICKS: wholeNumber(1000, 500_000_000).default(30_000_000),
};

export const shopSettings = {
  /** What DuckDB may hold for one task. The rest spills into DATA_DIR. */
  SHOP_MEMORY_MB: wholeNumber(256, 1_000_000).default(1200),
  SHOP_THREADS: wholeNumber(1, 256).default(2),
  SHOP_UPLOAD_MB: wholeNumber(1, 1_000_000).default(2048),
  SHOP_DATABASE_URL: mysqlUrl.optional(),
  SHOP_DAILY_ACTIONS: z.string().trim().optional(),
  SHOP_DAILY_CITIES: z.string().trim().optional(),
  SHOP_DAILY_PRODUCTS: z.string().trim().optional(),
  SHOP_DAILY_FLOW: list.refine(({ length }) => length > 1, 'needs at least two pages, such as 1,2,3').optional(),
  SHOP_DAILY_HOUR: wholeNumber(0, 23).default(2),
};
