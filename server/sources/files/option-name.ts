import type { Sentence } from '@/lib/i18n/define-messages';
import { importMessages } from '@/lib/messages/uploads';
import { FLAG_NAMES, type OptionNames } from '@/server/input/options';

/** An option that only files have, as the command line or the Import page calls it. */
export function optionName(
  { names }: { names: OptionNames },
  option: 'again' | 'replace' | 'encoding' | 'sheet',
): Sentence {
  return { en: names === FLAG_NAMES ? `--${option}` : `the ${option} option`, zh: `“${importMessages.zh[option]}”` };
}
