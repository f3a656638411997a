import { type KeyboardEvent, type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { Loaded, useLive, useMessages } from '@/components/ui';
import { MAX_ID_LENGTH } from '@/lib/click';
import { dimensionOfFilter, type FilterField, filtersOn } from '@/lib/dimensions';
import { commonMessages } from '@/lib/messages/common';
import { filterMessages } from '@/lib/messages/filters';
import type { Choice } from '@/lib/views/dashboard';
import { SubjectLabel } from './labels';
import { useFilter } from './use-filter';

const ARROW_STEPS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1 };

function moveFocus(event: KeyboardEvent): void {
  const step = ARROW_STEPS[event.key];
  if (!step) return;
  event.preventDefault();
  const stops = [...event.currentTarget.querySelectorAll<HTMLElement>('input, button')];
  stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
}

/** The filters that narrow a list: an advertiser narrows the ads, and a province its cities. */
function narrowing(field: FilterField): FilterField[] {
  const { source, parent } = dimensionOfFilter(field);
  return source.kind === 'key' ? filtersOn(parent ?? source.key).filter((other) => other !== field) : [];
}

interface ChoiceListProps {
  field: FilterField;
  onPick: (choice: Choice) => void;
}

/** A search box over the values that a filter can take. Enter picks the first. */
export function ChoiceList({ field, onPick }: ChoiceListProps): ReactNode {
  const t = useMessages(filterMessages);
  const common = useMessages(commonMessages);
  const [search, setSearch] = useState('');
  const [filter] = useFilter();
  const within = Object.fromEntries(narrowing(field).map((other) => [other, filter[other]]));
  const query = useLive('choices', { ...within, field, search: search.trim() || undefined });
  const first = query.stale ? undefined : query.data?.choices[0];
  // Enter may come before the answer to what was typed.
  const [isEntered, setEntered] = useState(false);
  const pick = useEffectEvent(onPick);
  useEffect(() => void (isEntered && first && pick(first)), [isEntered, first]);
  return (
    <form
      className="flex w-64 flex-col gap-1.5"
      onKeyDown={moveFocus}
      onSubmit={(event) => {
        event.preventDefault();
        setEntered(true);
      }}
    >
      <input
        aria-label={common.search}
        placeholder={common.search}
        maxLength={MAX_ID_LENGTH}
        value={search}
        onChange={(event) => {
          setSearch(event.target.value);
          setEntered(false);
        }}
        className="control -outline-offset-1"
      />
      <Loaded query={query} isEmpty={({ choices }) => choices.length === 0} empty={t.noChoices}>
        {({ choices, more }) => (
          <ul className="max-h-72 overflow-y-auto">
            {choices.map((choice) => (
              <li key={choice.key}>
                <button type="button" className="menu-item -outline-offset-2" onClick={() => onPick(choice)}>
                  {choice.ad || choice.province || choice.group ? (
                    <SubjectLabel subject={choice} />
                  ) : (
                    <span className="truncate">{choice.value}</span>
                  )}
                </button>
              </li>
            ))}
            {more && <li className="text-muted px-2.5 py-2 text-xs">{t.moreChoices}</li>}
          </ul>
        )}
      </Loaded>
    </form>
  );
}
