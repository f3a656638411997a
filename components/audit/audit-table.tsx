import { Fragment, type ReactNode } from 'react';
import { type Column, DataTable, PageLink, useFormat, useLanguage, useMessages } from '@/components/ui';
import { auditMessages } from '@/lib/messages/audit';
import type { AuditRow } from '@/lib/schemas/audit';
import { Actor, Byline } from './byline';
import { entryDescriber, type EntryWords, type Phrase } from './entry-words';

interface AuditTableProps {
  label: string;
  rows: AuditRow[];
  /** All the rows are about one user, who need not be named. */
  oneSubject?: boolean;
}

export function AuditTable({ label, rows, oneSubject }: AuditTableProps): ReactNode {
  const t = useMessages(auditMessages);
  const format = useFormat();
  const describe = entryDescriber(useLanguage(), format);
  const columns: Column<AuditRow & { words: EntryWords }>[] = [
    { key: 'at', header: t.when, cell: (row) => format.dateTime(row.at), hideOnPhone: true, className: 'w-44' },
    {
      key: 'actor',
      header: t.who,
      cell: (row) => <Actor name={row.actor} />,
      hideOnPhone: true,
      className: 'min-w-20 wrap-break-word',
    },
    {
      key: 'action',
      header: t.what,
      cell: ({ words: { action, details, unknown }, ...row }) => (
        <>
          {action}
          <div className="text-muted text-xs wrap-anywhere">
            {[...details, ...unknown.map((text) => ({ text }))].map((phrase, index) => (
              <Fragment key={index}>
                {index > 0 && ' · '}
                <Linked {...phrase} />
              </Fragment>
            ))}
          </div>
          <Byline {...row} className="sm:hidden" />
        </>
      ),
      className: 'max-w-md min-w-44 py-2',
    },
    {
      key: 'subject',
      header: t.subject,
      cell: ({ words }) => words.subject && <Linked {...words.subject} />,
      className: 'min-w-24 wrap-anywhere lg:min-w-48',
    },
    {
      key: 'note',
      header: t.why,
      cell: (row) => row.note,
      hideOnPhone: true,
      className: 'max-w-xs min-w-32 wrap-anywhere',
    },
  ];
  return (
    <DataTable
      label={label}
      rows={rows.map((row) => ({ ...row, words: describe(row) }))}
      rowKey={(row) => row.id}
      columns={columns.filter(({ key }) => !oneSubject || key !== 'subject')}
    />
  );
}

function Linked({ text, href }: Phrase): ReactNode {
  if (!href) return <bdi>{text}</bdi>;
  return (
    <PageLink className="link underline" href={href}>
      <bdi>{text}</bdi>
    </PageLink>
  );
}
