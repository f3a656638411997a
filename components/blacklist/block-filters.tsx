import type { ReactNode } from 'react';
import { type Query, SearchField, Select, TextField, useMessages } from '@/components/ui';
import type { BlockFilter } from '@/lib/blacklist';
import { BLOCK_REASONS } from '@/lib/rules';
import { blacklistMessages } from '@/lib/messages/blacklist';

const SEARCHES = { search: 'w-44', adId: 'w-28', ip: 'w-44' };

export function BlockFilters({
  filter,
  onChange,
}: {
  filter: BlockFilter;
  onChange: (changes: Query) => void;
}): ReactNode {
  const t = useMessages(blacklistMessages);
  const reasons = BLOCK_REASONS.map((value) => ({ value, label: t.reasons[value] }));
  return (
    <div className="flex flex-wrap items-center gap-2 text-[13px] max-sm:*:w-full [&_.control]:min-h-8">
      {(['search', 'adId', 'ip'] as const).map((name) => (
        <SearchField
          key={name}
          label={t.search[name]}
          value={filter[name]}
          className={SEARCHES[name]}
          onSearch={(text) => onChange({ [name]: text })}
        />
      ))}
      <Select
        hideLabel
        label={t.reason}
        options={[{ value: '', label: t.anyReason }, ...reasons]}
        value={filter.reason ?? ''}
        onChange={({ target }) => onChange({ reason: target.value })}
      />
      <div className="flex flex-wrap gap-2 max-sm:*:w-full">
        {(['from', 'to'] as const).map((name) => (
          <TextField
            key={name}
            type="datetime-local"
            label={t.blockedBetween[name]}
            className="flex-row! items-center [&_label]:shrink-0 [&_label]:font-normal"
            value={filter[name] ?? ''}
            onChange={({ target }) => onChange({ [name]: target.value })}
          />
        ))}
      </div>
    </div>
  );
}
