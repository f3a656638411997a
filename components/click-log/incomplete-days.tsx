import type { ReactNode } from 'react';
import { Notice, useFormat, useMessages } from '@/components/ui';
import { dashboardMessages } from '@/lib/messages/dashboard';

/** Warns of the days that the click log does not wholly cover, if there are any. */
export function IncompleteDays({ days = [] }: { days: string[] | undefined }): ReactNode {
  const t = useMessages(dashboardMessages);
  const format = useFormat();
  return days[0] && <Notice tone="warn">{t.logIncomplete(t.someDays(format.day(days[0]), days.length))}</Notice>;
}
