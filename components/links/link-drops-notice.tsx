import type { ReactNode } from 'react';
import { Notice, useFormat, useMessages } from '@/components/ui';
import { linksMessages } from '@/lib/messages/links';
import type { LinkDrops } from '@/lib/schemas/pipeline';

export function LinkDropsNotice({ drops: { clicks, impressions, lastAt } }: { drops: LinkDrops }): ReactNode {
  const t = useMessages(linksMessages);
  const format = useFormat();
  if (lastAt === null) return null;
  return (
    <Notice tone="warn">
      <strong className="font-semibold">{t.dropped(format.count(clicks), format.count(impressions))}</strong>{' '}
      {t.droppedWhy(format.dateTime(lastAt))}
    </Notice>
  );
}
