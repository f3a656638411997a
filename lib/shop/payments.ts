import { z } from 'zod';
import { conversionSummarySchema } from '@/lib/schemas/summary';

export const paymentsImportSchema = conversionSummarySchema.extend({
  alreadyImported: z.int().describe('Payments that an earlier import of this log took. They are not received again.'),
  withoutUser: z.int().describe('Payments that name no user, and are left out.'),
  badRows: z.int().describe("Rows of the log that cannot be read, and are left out. A task's results list them."),
});

export type PaymentsImport = z.infer<typeof paymentsImportSchema>;
