'use client';

import { createContext, type ReactNode, use, useMemo, useState } from 'react';
import { type Language, LOCALES } from '@/lib/i18n/language';
import { LANGUAGE_COOKIE, type Theme, THEME_COOKIE } from '@/lib/preferences';

const YEAR_SECONDS = 365 * 86_400;

interface Choices {
  language: Language;
  theme: Theme;
}

interface Preferences extends Choices {
  setLanguage(language: Language): void;
  setTheme(theme: Theme): void;
}

const PreferencesContext = createContext<Preferences | null>(null);

function remember(cookie: string, value: string): void {
  document.cookie = `${cookie}=${value}; Path=/; Max-Age=${YEAR_SECONDS}; SameSite=Lax`;
}

/** Renders the document itself, since its language and theme are attributes of `<html>`. */
export function PreferencesProvider({ initial, children }: { initial: Choices; children: ReactNode }): ReactNode {
  const [choices, setChoices] = useState(initial);
  const preferences = useMemo<Preferences>(
    () => ({
      ...choices,
      setLanguage(language) {
        remember(LANGUAGE_COOKIE, language);
        setChoices({ ...choices, language });
      },
      setTheme(theme) {
        remember(THEME_COOKIE, theme);
        setChoices({ ...choices, theme });
      },
    }),
    [choices],
  );
  return (
    <html lang={LOCALES[choices.language]} data-theme={choices.theme}>
      <body>
        <PreferencesContext value={preferences}>{children}</PreferencesContext>
      </body>
    </html>
  );
}

export function usePreferences(): Preferences {
  return use(PreferencesContext)!;
}
