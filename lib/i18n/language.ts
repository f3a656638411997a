export const LANGUAGES = ['en', 'zh'] as const;
export type Language = (typeof LANGUAGES)[number];

/** Each in itself, for the reader who cannot read the other. */
export const LANGUAGE_NAMES: Record<Language, string> = { en: 'English', zh: '中文' };

/** For `<html lang>` and Intl. */
export const LOCALES: Record<Language, string> = { en: 'en', zh: 'zh-CN' };

/** The language that the reader chose, or else the one of ours that the browser's Accept-Language ranks highest. */
export function pickLanguage(chosen: string | undefined, acceptLanguage: string | null): Language {
  const accepted = (acceptLanguage ?? '')
    .split(',')
    .map((entry) => ({
      name: entry
        .trim()
        .toLowerCase()
        .split(/[-_;\s]/)[0],
      weight: Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1),
    }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ name }) => name);
  return [chosen, ...accepted].find(isLanguage) ?? 'en';
}

function isLanguage(name: string | undefined): name is Language {
  return LANGUAGES.some((language) => language === name);
}
