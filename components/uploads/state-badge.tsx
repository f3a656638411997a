import type { ReactNode } from 'react';
import { Badge, type Tone, useMessages } from '@/components/ui';
import { importMessages } from '@/lib/messages/uploads';
import type { Upload } from '@/lib/schemas/uploads';

const TONES: Record<Upload['state'], Tone> = {
  checking: 'neutral',
  ready: 'accent',
  refused: 'bad',
  importing: 'accent',
  done: 'good',
  stopped: 'warn',
};

export function StateBadge({ state, stored }: Pick<Upload, 'state' | 'stored'>): ReactNode {
  const t = useMessages(importMessages);
  return stored?.isUndone ? <Badge>{t.undoneState}</Badge> : <Badge tone={TONES[state]}>{t.states[state]}</Badge>;
}
