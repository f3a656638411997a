import type { ReactNode } from 'react';
import { AdLabel } from '@/components/filters';
import { Badge, type Column, DataTable, useFormat, useMessages } from '@/components/ui';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { clickLogMessages } from '@/lib/messages/click-log';
import { commonMessages } from '@/lib/messages/common';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import type { LoggedClick } from '@/lib/schemas/click-log';

/** `withIds` adds the user and the click id, and then a narrow screen scrolls sideways. */
export function ClickTable({ rows, withIds = false }: { rows: LoggedClick[]; withIds?: boolean }): ReactNode {
  const { evidence: t, user } = useMessages(blacklistMessages);
  const { fields } = useMessages(clickLogMessages);
  const common = useMessages(commonMessages);
  const traffic = useMessages(invalidTrafficMessages);
  const format = useFormat();
  const verdicts: Record<string, string> = { counted: common.counted, ...traffic.rules };
  const idColumn = (key: 'userId' | 'clickId', header: string): Column<LoggedClick> => ({
    key,
    header,
    cell: (row) => <bdi className="block w-max max-w-64 wrap-anywhere">{row[key]}</bdi>,
  });
  const columns: Column<LoggedClick>[] = [
    {
      key: 'time',
      header: t.time,
      cell: (row) => format.dateTime(row.time),
      className: 'min-w-26 sm:w-44 sm:whitespace-nowrap',
    },
    {
      key: 'ad',
      header: common.ad,
      cell: (row) => <AdLabel ad={{ adId: row.adId, name: row.adName }} />,
      className: 'max-w-24 sm:max-w-44',
    },
    {
      key: 'city',
      header: common.city,
      cell: (row) => <bdi title={row.province}>{row.city}</bdi>,
      hideOnPhone: true,
      className: 'whitespace-nowrap',
    },
    { key: 'ip', header: t.ip, cell: (row) => row.ip, hideOnPhone: true },
    {
      key: 'verdict',
      header: t.verdict,
      className: 'whitespace-nowrap',
      cell: ({ verdict, owed }) => (
        <>
          <Badge tone={verdict === 'counted' ? 'good' : 'bad'}>{verdicts[verdict] ?? verdict}</Badge>{' '}
          {owed && <Badge tone="warn">{traffic.owed}</Badge>}
        </>
      ),
    },
    ...(withIds ? [idColumn('userId', user)] : []),
    ...(withIds && rows.some(({ clickId }) => clickId) ? [idColumn('clickId', fields.clickId)] : []),
  ];
  // Two clicks may be alike in every field.
  const keyed = rows.map((row, key) => ({ ...row, key }));
  return (
    <DataTable<(typeof keyed)[number]> label={t.logged} rows={keyed} rowKey={(row) => row.key} columns={columns} />
  );
}
