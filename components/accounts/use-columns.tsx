import type { ReactNode } from 'react';
import { ViewAsButton } from '@/components/shell/view-as';
import { Badge, type Column, useFormat, useMessages } from '@/components/ui';
import type { Grant } from '@/lib/access';
import { accountsMessages } from '@/lib/messages/accounts';

/** The columns that accounts and tokens share, so that the two tables line up. */
export function useColumns<Row extends Grant & { createdAt: string }>(
  name: (row: Row) => ReactNode,
  actions: (row: Row) => ReactNode,
): Column<Row>[] {
  const t = useMessages(accountsMessages);
  const format = useFormat();
  return [
    { key: 'name', header: t.name, cell: name, className: 'wrap-anywhere' },
    {
      key: 'role',
      header: t.role,
      cell: ({ role, advertiser }) => (
        <div className="flex flex-wrap items-center gap-x-1.5">
          <Badge tone={role === 'admin' ? 'accent' : 'neutral'}>{t.roles[role]}</Badge>
          {advertiser !== null && (
            <>
              <span className="wrap-anywhere">{advertiser}</span>
              <ViewAsButton iconOnly advertiser={advertiser} />
            </>
          )}
        </div>
      ),
      className: 'w-28 sm:w-72',
    },
    {
      key: 'created',
      header: t.created,
      cell: (row) => format.dateTime(row.createdAt),
      hideOnPhone: true,
      className: 'w-44',
    },
    {
      key: 'actions',
      header: <span className="sr-only">{t.actions}</span>,
      cell: actions,
      numeric: true,
      className: 'w-22',
    },
  ];
}
