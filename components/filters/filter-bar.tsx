import clsx from 'clsx';
import { ChevronDown, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Note, Popover, useLive, useMessages } from '@/components/ui';
import { filterMessages } from '@/lib/messages/filters';
import type { Choice } from '@/lib/views/dashboard';
import { FILTER_FIELDS, type FilterField, type Panel, type Scope } from '@/lib/views/filter';
import { ChoiceList } from './choice-list';
import { DayPicker } from './day-picker';
import { filterBy, useFilter } from './use-filter';
import { useNames } from './use-names';

interface FilterBarProps {
  /** Names the chosen regions and ad. Without it they are looked up. */
  scope?: Scope;
  /** Filters that nothing on this page can apply. */
  unused?: FilterField[];
  /** A filter that the page itself stands for. */
  without?: FilterField;
}

export function FilterBar({ scope, unused = [], without }: FilterBarProps): ReactNode {
  const t = useMessages(filterMessages);
  const [filter, setFilter] = useFilter();
  const ignored = useIgnored({ ignored: unused.filter((field) => filter[field]) });
  const fields = FILTER_FIELDS.filter((field) => field !== without && (filter[field] || !unused.includes(field)));
  return (
    <div role="group" aria-label={t.filters} className="flex flex-wrap items-center gap-2">
      <DayPicker />
      <span className="bg-line-strong mx-1 h-5 w-px max-xl:hidden" />
      {fields.map((field) => (
        <FieldFilter key={field} field={field} scope={scope} />
      ))}
      {fields.filter((field) => filter[field]).length > 1 && (
        <Button
          small
          variant="quiet"
          onClick={() => setFilter(Object.fromEntries(fields.map((field) => [field, null])))}
        >
          {t.clearAll}
        </Button>
      )}
      {ignored && <Note>{ignored}</Note>}
    </div>
  );
}

/** The sentence in which a panel says which filters it could not apply. */
export function useIgnored(panel: Panel | undefined): string | undefined {
  const t = useMessages(filterMessages);
  return panel?.ignored.length ? t.ignored(panel.ignored.map((name) => t.names[name])) : undefined;
}

function useChosenName(field: FilterField, value: string | undefined, scope: Scope | undefined): string | undefined {
  const names = useNames();
  const isNamed = field === 'province' || field === 'city' || field === 'adId';
  const { data } = useLive('choices', value && isNamed && !scope ? { field, search: value } : null);
  if (!value || !isNamed) return value;
  const key = field === 'adId' ? 'ad' : field;
  const subject = scope ? { [key]: scope[key] } : data?.choices.find((choice) => choice.value === value);
  return (subject && names.subject(subject)) ?? value;
}

function FieldFilter({ field, scope }: { field: FilterField; scope: Scope | undefined }): ReactNode {
  const t = useMessages(filterMessages);
  const [filter, setFilter] = useFilter();
  const chosen = useChosenName(field, filter[field], scope);
  const name = t.names[field];
  const pick = (choice: Choice): void => setFilter(choice.province ? filterBy(choice) : { [field]: choice.value });
  const text = (
    <>
      <span className="max-w-52 truncate">{chosen ? t.chosen(name, chosen) : name}</span>
      {!chosen && <ChevronDown className="text-muted -mr-0.5 size-3.5" />}
    </>
  );
  return (
    <div className={clsx('flex rounded-lg', chosen && 'bg-accent-soft')}>
      <Popover align="left" button={{ small: true, variant: chosen ? 'chosen' : 'plain', children: text }}>
        {(close) => (
          <ChoiceList
            field={field}
            province={field === 'city' ? filter.province : undefined}
            onPick={(choice) => {
              pick(choice);
              close();
            }}
          />
        )}
      </Popover>
      {chosen && (
        <Button
          small
          variant="chosen"
          icon={X}
          aria-label={t.clear(name)}
          className="-ml-2"
          onClick={() => setFilter(field === 'province' ? { province: null, city: null } : { [field]: null })}
        />
      )}
    </div>
  );
}
