import { usePreferences } from '@/components/shell/preferences';
import type { Messages } from '@/lib/i18n/define-messages';
import type { Language } from '@/lib/i18n/language';

export function useLanguage(): Language {
  return usePreferences().language;
}

export function useMessages<Texts>(messages: Messages<Texts>): Texts {
  return messages[useLanguage()];
}
