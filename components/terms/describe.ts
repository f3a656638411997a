import { type Format, NO_VALUE } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';
import { termsMessages } from '@/lib/messages/terms';
import { MILLIONTHS, type PriceModel } from '@/lib/money';
import type { TermsField } from '@/lib/schemas/terms';

/** One value of some terms in words. An amount shows all its decimals. */
export function describeValue(
  field: TermsField,
  value: string | null | undefined,
  currency: string,
  language: Language,
  format: Format,
): string {
  if (!value) return NO_VALUE;
  if (field === 'advertiser') return value;
  if (field === 'model') return termsMessages[language].models[value as PriceModel];
  return format.money(value, currency, MILLIONTHS);
}
