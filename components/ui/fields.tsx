import clsx from 'clsx';
import { ChevronDown } from 'lucide-react';
import { type ComponentProps, type ReactNode, useId } from 'react';

interface Labelled {
  label: string;
  /** Keeps the label for screen readers alone, as in a toolbar. */
  hideLabel?: boolean;
  hint?: ReactNode;
  /** For the whole field, such as a width. */
  className?: string;
}

interface FieldProps extends Labelled {
  children: (ties: { id: string; 'aria-describedby': string | undefined }) => ReactNode;
}

function Field({ label, hideLabel, hint, className, children }: FieldProps): ReactNode {
  const id = useId();
  return (
    <div className={clsx('flex min-w-0 flex-col gap-1.5', className)}>
      <label htmlFor={id} className={hideLabel ? 'sr-only' : 'text-[13px] font-medium'}>
        {label}
      </label>
      {children({ id, 'aria-describedby': hint ? `${id}-hint` : undefined })}
      {hint && (
        <p id={`${id}-hint`} className="text-muted text-xs">
          {hint}
        </p>
      )}
    </div>
  );
}

export function TextField({
  label,
  hideLabel,
  hint,
  className,
  ...rest
}: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <Field {...{ label, hideLabel, hint, className }}>
      {(ties) => <input {...ties} {...rest} className="control w-full" />}
    </Field>
  );
}

export function TextArea({
  label,
  hideLabel,
  hint,
  className,
  ...rest
}: Labelled & ComponentProps<'textarea'>): ReactNode {
  return (
    <Field {...{ label, hideLabel, hint, className }}>
      {(ties) => <textarea rows={4} {...ties} {...rest} className="control w-full py-2" />}
    </Field>
  );
}

export interface Option<Value = string> {
  value: Value;
  label: string;
}

type SelectProps = Labelled & ComponentProps<'select'> & { options: readonly Option[] };

export function Select({ label, hideLabel, hint, className, options, ...rest }: SelectProps): ReactNode {
  return (
    <Field {...{ label, hideLabel, hint, className }}>
      {(ties) => (
        <div className="relative">
          <select {...ties} {...rest} className="control w-full appearance-none truncate pr-8">
            {options.map((option) => (
              <option key={option.value} value={option.value}>
                {option.label}
              </option>
            ))}
          </select>
          <ChevronDown className="text-muted pointer-events-none absolute top-2.5 right-2.5" />
        </div>
      )}
    </Field>
  );
}

export function Checkbox({
  label,
  hideLabel,
  hint,
  className,
  ...rest
}: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <label className={clsx('inline-flex cursor-pointer items-start gap-2', className)}>
      <input type="checkbox" {...rest} className="mt-0.5 size-4 shrink-0" />
      <span className={clsx(hideLabel && 'sr-only')}>
        {label}
        {hint && <span className="text-muted block text-xs">{hint}</span>}
      </span>
    </label>
  );
}
