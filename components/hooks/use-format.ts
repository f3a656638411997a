import { useTimeZone } from '@/components/live/use-status';
import { createFormat, type Format } from '@/lib/i18n/format';
import { useLanguage } from './use-messages';

/** Intl's formatters are slow to make, and every cell of a table asks for them. */
const formats = new Map<string, Format>();

function formatFor(...[language, timeZone]: Parameters<typeof createFormat>): Format {
  const key = `${language} ${timeZone}`;
  if (!formats.has(key)) formats.set(key, createFormat(language, timeZone));
  return formats.get(key)!;
}

export function useFormat(): Format {
  return formatFor(useLanguage(), useTimeZone());
}
