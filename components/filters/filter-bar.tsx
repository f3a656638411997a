import clsx from 'clsx';
import { ChevronDown, ChevronRight, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button, Popover, useLive, useMessages } from '@/components/ui';
import { dimensionOfFilter, FILTER_FIELDS, type FilterField } from '@/lib/dimensions';
import { filterMessages } from '@/lib/messages/filters';
import type { Panel, Scope } from '@/lib/views/filter';
import { ChoiceList } from './choice-list';
import { DayPicker } from './day-picker';
import { clearFilter, filterBy, useFilter, useOfferedFilters } from './use-filter';
import { useNames } from './use-names';

/** The other filters wait behind one button until they are set. */
const IN_VIEW: FilterField[] = ['province', 'city', 'adId', 'advertiser'];

interface FilterBarProps {
  /** Names the chosen regions and ad. Without it they are looked up. */
  scope?: Scope;
  /** A filter that the page itself stands for. */
  without?: FilterField;
}

export function FilterBar({ scope, without }: FilterBarProps): ReactNode {
  const t = useMessages(filterMessages);
  const [filter, setFilter] = useFilter();
  const offered = useOfferedFilters() ?? IN_VIEW;
  const fields = FILTER_FIELDS.filter((field) => field !== without && (filter[field] || offered.includes(field)));
  const more = fields.filter((field) => !filter[field] && !IN_VIEW.includes(field));
  const clear = (some: FilterField[]): void => setFilter(Object.fromEntries(some.map((field) => [field, null])));
  return (
    <div role="group" aria-label={t.filters} className="flex flex-wrap items-center gap-2 print:hidden">
      <DayPicker />
      {fields.map((field) => !more.includes(field) && <FieldFilter key={field} field={field} scope={scope} />)}
      {more.length > 0 && (
        <Popover align="left" button={{ small: true, variant: 'quiet', children: <MenuName name={t.more} /> }}>
          {(close) => <MoreFilters fields={more} onDone={close} />}
        </Popover>
      )}
      {fields.filter((field) => filter[field]).length > 1 && (
        <Button small variant="quiet" onClick={() => clear(fields)}>
          {t.clearAll}
        </Button>
      )}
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
  const { source } = dimensionOfFilter(field);
  // Regions, their groups and ads have names apart from the value in the address.
  const isNamed = source.kind === 'key' || source.kind === 'provinceGroups';
  const inScope = source.kind === 'key' && scope && { [source.key]: scope[source.key] };
  const { data } = useLive('choices', value && isNamed && !inScope ? { field, search: value } : null);
  if (!value || !isNamed) return value;
  const subject = inScope || data?.choices.find((choice) => choice.value === value);
  return (subject && names.subject(subject)) ?? value;
}

function MenuName({ name }: { name: string }): ReactNode {
  return (
    <>
      {name}
      <ChevronDown className="text-muted -mx-0.5 size-3.5" />
    </>
  );
}

function FilterChoices({ field, onDone }: { field: FilterField; onDone: () => void }): ReactNode {
  const [, setFilter] = useFilter();
  return (
    <ChoiceList
      field={field}
      onPick={(choice) => {
        setFilter(choice.province ? filterBy(choice) : { [field]: choice.value });
        onDone();
      }}
    />
  );
}

function MoreFilters({ fields, onDone }: { fields: FilterField[]; onDone: () => void }): ReactNode {
  const t = useMessages(filterMessages);
  const [opened, setOpened] = useState<FilterField>();
  if (opened) return <FilterChoices field={opened} onDone={onDone} />;
  return fields.map((field) => (
    <button key={field} type="button" className="menu-item justify-between" onClick={() => setOpened(field)}>
      {t.names[field]}
      <ChevronRight className="text-muted" />
    </button>
  ));
}

function FieldFilter({ field, scope }: { field: FilterField; scope: Scope | undefined }): ReactNode {
  const t = useMessages(filterMessages);
  const [filter, setFilter] = useFilter();
  const chosen = useChosenName(field, filter[field], scope);
  const name = t.names[field];
  const text = chosen ? <span className="max-w-52 truncate">{t.chosen(name, chosen)}</span> : <MenuName name={name} />;
  return (
    <div className={clsx('flex rounded-lg', chosen && 'bg-accent-soft')}>
      <Popover align="left" button={{ small: true, variant: chosen ? 'chosen' : 'plain', children: text }}>
        {(close) => <FilterChoices field={field} onDone={close} />}
      </Popover>
      {chosen && (
        <Button
          small
          variant="chosen"
          icon={X}
          aria-label={t.clear(name)}
          className="-ml-2"
          onClick={() => setFilter(clearFilter(field))}
        />
      )}
    </div>
  );
}
