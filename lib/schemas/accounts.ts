import { z } from 'zod';
import { ACCOUNT_ROLES, TOKEN_ROLES } from '@/lib/accounts';
import { instant } from './fields';

const advertiser = z.string().nullable().describe('Whose data it may see. Null unless the role is advertiser.');

export const accountRowSchema = z.object({
  name: z.string(),
  role: z.enum(ACCOUNT_ROLES),
  createdAt: instant,
  advertiser,
});

export const tokenRowSchema = z.object({
  name: z.string(),
  role: z.enum(TOKEN_ROLES),
  createdBy: z.string(),
  createdAt: instant,
  advertiser,
});

export type AccountRow = z.infer<typeof accountRowSchema>;
export type TokenRow = z.infer<typeof tokenRowSchema>;
