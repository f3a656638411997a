import clsx from 'clsx';
import type { ReactNode } from 'react';
import type { Option } from './fields';

interface SegmentedProps<Value> {
  label: string;
  options: readonly Option<Value>[];
  value: Value | undefined;
  onChange: (value: Value) => void;
}

/** One choice among a few, all in view. */
export function Segmented<Value extends string | number>(props: SegmentedProps<Value>): ReactNode {
  const { label, options, value, onChange } = props;
  return (
    <div role="group" aria-label={label} className="bg-subtle inline-flex max-w-full flex-wrap rounded-lg border p-px">
      {options.map((option) => (
        <button
          key={option.value}
          type="button"
          aria-pressed={option.value === value}
          onClick={() => option.value !== value && onChange(option.value)}
          className={clsx(
            'h-7 grow rounded-md px-1.5 text-[13px] font-medium whitespace-nowrap sm:px-2.5',
            option.value === value ? 'bg-surface ring-line-strong shadow-xs ring-1' : 'text-muted hover:text-ink',
          )}
        >
          {option.label}
        </button>
      ))}
    </div>
  );
}
