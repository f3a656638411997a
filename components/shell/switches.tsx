import { Check, Monitor, Moon, Sun } from 'lucide-react';
import type { ReactNode } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { Button } from '@/components/ui/button';
import { Popover } from '@/components/ui/popover';
import { LANGUAGE_NAMES, LOCALES } from '@/lib/i18n/language';
import { shellMessages } from '@/lib/messages/shell';
import { THEMES } from '@/lib/preferences';
import { usePreferences } from './preferences';

const THEME_ICONS = { system: Monitor, light: Sun, dark: Moon };

export function LanguageSwitch(): ReactNode {
  const { language, setLanguage } = usePreferences();
  const other = language === 'en' ? 'zh' : 'en';
  return (
    <Button small variant="quiet" lang={LOCALES[other]} onClick={() => setLanguage(other)}>
      {LANGUAGE_NAMES[other]}
    </Button>
  );
}

export function ThemeSwitch(): ReactNode {
  const t = useMessages(shellMessages);
  const { theme, setTheme } = usePreferences();
  return (
    <Popover button={{ small: true, variant: 'quiet', icon: THEME_ICONS[theme], 'aria-label': t.theme }}>
      {(close) =>
        THEMES.map((name) => (
          <button
            key={name}
            type="button"
            className="menu-item"
            aria-pressed={name === theme}
            onClick={() => {
              setTheme(name);
              close();
            }}
          >
            {t.themes[name]}
            {name === theme && <Check className="text-accent ml-auto" />}
          </button>
        ))
      }
    </Popover>
  );
}
