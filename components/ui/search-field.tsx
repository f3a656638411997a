import clsx from 'clsx';
import { Search } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';

const TYPING_PAUSE_MS = 250;

interface SearchFieldProps {
  label: string;
  value: string | undefined;
  /** Called when typing pauses. */
  onSearch: (text: string) => void;
  maxLength?: number;
  className?: string;
}

export function SearchField({
  label,
  value = '',
  onSearch,
  maxLength = 64,
  className = 'w-52',
}: SearchFieldProps): ReactNode {
  const [draft, setDraft] = useState(value);
  const [seen, setSeen] = useState(value);
  const [sent, setSent] = useState(value);
  // A value that was not typed here, as after Back, replaces the draft.
  if (value !== seen) {
    setSeen(value);
    setSent(value);
    if (value !== sent) setDraft(value);
  }

  const search = useEffectEvent(() => {
    if (draft.trim() === sent) return;
    setSent(draft.trim());
    onSearch(draft.trim());
  });
  useEffect(() => {
    const timer = setTimeout(search, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);

  return (
    <div className={clsx('relative max-w-full', className)}>
      <Search className="text-muted pointer-events-none absolute top-2 left-2.5" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        maxLength={maxLength}
        value={draft}
        onChange={(event) => setDraft(event.target.value)}
        className="control min-h-8! w-full pl-8 text-[13px]"
      />
    </div>
  );
}
