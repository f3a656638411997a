import type { ReactNode } from 'react';
import { useFormat, useLanguage } from '@/components/ui';
import type { Format } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';
import { rulesMessages } from '@/lib/messages/rules';
import { LIST_NAMES, NUMBER_NAMES, type NumberName, SETTINGS, SWITCH_NAMES } from '@/lib/rules';
import type { RuleChanges } from '@/lib/rules/changes';
import { inWholeUnits } from './draft';

const SHOWN_ENTRIES = 5;

export function ChangeList({ changes }: { changes: RuleChanges }): ReactNode {
  const lines = describeRuleChanges(changes, useLanguage(), useFormat());
  return (
    <ul className="grid gap-0.5 wrap-anywhere">
      {lines.map((line) => (
        <li key={line}>{line}</li>
      ))}
    </ul>
  );
}

export function describeRuleChanges(changes: RuleChanges, language: Language, format: Format): string[] {
  const t = rulesMessages[language];

  function value(rule: NumberName, amount: number | null): string {
    if (amount === null) return t.off;
    return SETTINGS[rule].unit ? t.length(...inWholeUnits(amount)) : format.count(amount);
  }
  function some(entries: string[]): string {
    const more = entries.length - SHOWN_ENTRIES;
    return entries.slice(0, SHOWN_ENTRIES).join(', ') + (more > 0 ? ` ${t.andMore(format.count(more))}` : '');
  }

  const limits = NUMBER_NAMES.flatMap((rule) => {
    const change = changes[rule];
    return change ? t.change(t.settings[rule].name, `${value(rule, change.from)} → ${value(rule, change.to)}`) : [];
  });
  const switches = SWITCH_NAMES.flatMap((rule) => {
    const change = changes[rule];
    return change ? t.change(t.settings[rule].name, change.to ? `${t.off} → ${t.on}` : `${t.on} → ${t.off}`) : [];
  });
  const lists = LIST_NAMES.flatMap((rule) =>
    (['added', 'removed'] as const).flatMap((way) => {
      const entries = changes[rule]?.[way];
      return entries?.length ? t.change(t.settings[rule].name, t[way](some(entries))) : [];
    }),
  );
  return [...limits, ...switches, ...lists];
}
