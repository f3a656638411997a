import { wholeNumber } from './fields';

export const shopSettings = {
  /** What DuckDB may hold for one task. The rest spills into DATA_DIR. */
  SHOP_MEMORY_MB: wholeNumber(256, 1_000_000).default(1200),
  SHOP_THREADS: wholeNumber(1, 256).default(2),
  SHOP_UPLOAD_MB: wholeNumber(1, 1_000_000).default(2048),
};
