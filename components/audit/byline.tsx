import clsx from 'clsx';
import type { ReactNode } from 'react';
import { useFormat, useMessages } from '@/components/ui';
import { auditMessages } from '@/lib/messages/audit';
import type { AuditRow } from '@/lib/schemas/audit';

export function Actor({ name }: { name: string | null }): ReactNode {
  const t = useMessages(auditMessages);
  if (name === null) return <span className="text-muted">{t.automatic}</span>;
  return Object.hasOwn(t.actors, name) ? t.actors[name as keyof typeof t.actors] : name;
}

type BylineProps = Pick<AuditRow, 'at' | 'actor' | 'note'> & { className?: string };

/** When, who and why, in small type. On a phone it stands in for the three columns. */
export function Byline({ at, actor, note, className }: BylineProps): ReactNode {
  const format = useFormat();
  return (
    <div className={clsx('text-muted mt-1 text-xs wrap-anywhere', className)}>
      {format.dateTime(at)} · <Actor name={actor} />
      {note && <p className="text-ink">{note}</p>}
    </div>
  );
}
