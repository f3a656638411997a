import type { ReactNode } from 'react';
import { Badge, type Tone, useMessages } from '@/components/ui';
import { shopMessages } from '@/lib/messages/shop';
import type { TaskState } from '@/lib/shop/kinds';
import { givenParams, type ShopParams } from '@/lib/shop/params';
import type { Task } from '@/lib/shop/task';

const TONES: Record<TaskState, Tone> = {
  queued: 'neutral',
  running: 'accent',
  done: 'good',
  failed: 'bad',
  cancelled: 'neutral',
};

export function StateBadge({ task: { state, progress } }: { task: Task }): ReactNode {
  const t = useMessages(shopMessages);
  return (
    <Badge tone={TONES[state]}>
      {t.states[state]}
      {state === 'running' && ` ${progress}%`}
    </Badge>
  );
}

export function ParamsList({ params }: { params: ShopParams }): ReactNode {
  const t = useMessages(shopMessages);
  const given = givenParams(params);
  const words: Partial<Record<keyof ShopParams, object>> = { sexes: t.sexes, dateOrder: t.dateOrders };
  const shown = (name: keyof ShopParams, value: string): string =>
    name === 'flow' ? params.flow.join(' → ') : (new Map(Object.entries(words[name] ?? {})).get(value) ?? value);
  return (
    <span className="flex flex-wrap gap-x-4 text-[13px] wrap-anywhere">
      {given.length === 0 && <span className="text-muted">{t.noFilters}</span>}
      {given.map(([name, value]) => (
        <span key={name}>
          <span className="text-muted">{t.params[name]}</span> {shown(name, value)}
        </span>
      ))}
    </span>
  );
}
