import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { Button, Segmented, Select, useMessages, useToday, useUrlState } from '@/components/ui';
import { parseDay } from '@/lib/days';
import { filterMessages } from '@/lib/messages/filters';
import { type Filter, RANGES } from '@/lib/views/filter';
import { stepPeriod } from '@/lib/views/periods';
import { useDays, useFilter } from './use-filter';

const CHOICES = [...RANGES, 'custom'] as const;
type DayChoice = (typeof CHOICES)[number];
const TYPING_PAUSE_MS = 600;

export function DayPicker(): ReactNode {
  const t = useMessages(filterMessages);
  const [url] = useUrlState();
  const [filter, setFilter] = useFilter();
  const days = useDays();
  const today = useToday();
  // A chart's zoom takes the place of the days.
  const chosen = url.start ? undefined : (filter.from ?? filter.to) ? 'custom' : (filter.range ?? 'today');
  const options = CHOICES.map((value) => ({ value, label: t.ranges[value] }));

  /** A chart's zoom and window belong to the days that were shown. Its interval is kept for a step, which is as long. */
  function setDays({ range, from, to }: Filter, interval?: string): void {
    // "Today" is the absence of days, so that a saved link and an open tab both move on at midnight.
    setFilter({
      range: range === 'today' ? null : range,
      from,
      to,
      interval,
      minutes: null,
      start: null,
      end: null,
      zoomedFrom: null,
    });
  }
  const choose = (choice: DayChoice): void => setDays(choice === 'custom' ? { ...days } : { range: choice });

  function stepButton(step: -1 | 1): ReactNode {
    const numbers = days && { from: parseDay(days.from)!, to: parseDay(days.to)! };
    const next = chosen && numbers && today && stepPeriod(numbers, filter.range, step, parseDay(today)!);
    return (
      <Button
        small
        variant="quiet"
        icon={step < 0 ? ChevronLeft : ChevronRight}
        aria-label={step < 0 ? t.previousPeriod : t.nextPeriod}
        className="w-6!"
        disabled={!next}
        onClick={() => next && setDays(next, url.interval)}
      />
    );
  }

  return (
    <>
      <div className="flex items-center gap-0.5 max-sm:w-full">
        {stepButton(-1)}
        <div className="flex max-sm:hidden">
          <Segmented label={t.names.range} options={options} value={chosen} onChange={choose} />
        </div>
        <Select
          hideLabel
          label={t.names.range}
          className="grow sm:hidden"
          options={chosen ? options : [{ value: '', label: t.zoomed }, ...options]}
          value={chosen ?? ''}
          onChange={({ target }) => choose(target.value as DayChoice)}
        />
        {stepButton(1)}
      </div>
      {chosen === 'custom' && days && (
        <div className="text-muted flex items-center gap-1.5">
          <DayInput
            label={t.from}
            day={days.from}
            fits={(from) => from <= days.to}
            onDay={(from) => setDays({ from, to: from > days.to ? from : days.to })}
          />
          –
          <DayInput
            label={t.to}
            day={days.to}
            fits={(to) => to >= days.from}
            onDay={(to) => setDays({ from: to < days.from ? to : days.from, to })}
          />
        </div>
      )}
    </>
  );
}

interface DayInputProps {
  label: string;
  day: string;
  /** Whether the other end of the range can stay as it is. */
  fits: (day: string) => boolean;
  onDay: (day: string) => void;
}

/**
 * A date that is being typed passes through others, such as the year 0002, so it is used only after a pause. One that
 * would move the other end waits for Enter, or until the field is left.
 */
function DayInput({ label, day, fits, onDay }: DayInputProps): ReactNode {
  const [draft, setDraft] = useState<string>();
  const finish = (): void => {
    if (!draft || (parseDay(draft) ?? -1) < 0) return;
    onDay(draft);
    setDraft(undefined);
  };
  const finishLater = useEffectEvent(() => void (draft && fits(draft) && finish()));
  useEffect(() => {
    const timer = setTimeout(finishLater, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);
  return (
    <input
      type="date"
      aria-label={label}
      min="1970-01-01"
      max="9999-12-31"
      value={draft ?? day}
      onChange={(event) => setDraft(event.target.value)}
      onKeyDown={({ key }) => key === 'Enter' && finish()}
      onBlur={() => {
        finish();
        setDraft(undefined);
      }}
      className="control min-h-8! px-2! text-[13px]"
    />
  );
}
