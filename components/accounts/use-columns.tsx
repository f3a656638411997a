import type { ReactNode } from 'react';
import { Badge, type Column, useFormat, useMessages } from '@/components/ui';
import type { Role } from '@/lib/access';
import { accountsMessages } from '@/lib/messages/accounts';

/** The columns that accounts and tokens share, so that the two tables line up. */
export function useColumns<Row extends { role: Role; createdAt: string }>(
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
      cell: ({ role }) => <Badge tone={role === 'admin' ? 'accent' : 'neutral'}>{t.roles[role]}</Badge>,
      className: 'w-22 sm:w-40',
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
