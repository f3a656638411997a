import { z } from 'zod';

export const accessSettings = {
  ADMIN_PASSWORD: z.string().optional(),
  ADMIN_TOKEN: z.string().optional(),
  INGEST_TOKEN: z.string().optional(),
};
