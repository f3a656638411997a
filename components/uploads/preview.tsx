import type { ReactNode } from 'react';
import { useLineColumn } from '@/components/rejections/use-line-column';
import { type Column, DataTable, Panel, Stat, Stats, useFormat, useLanguage, useMessages } from '@/components/ui';
import type { Click } from '@/lib/click';
import { PREVIEW_FIELDS } from '@/lib/fields';
import { NO_VALUE } from '@/lib/i18n/format';
import type { FilePreview } from '@/lib/schemas/uploads';
import { importMessages } from '@/lib/messages/uploads';
import { rejectionMessages } from '@/lib/messages/rejections';
import { summaryMessages } from '@/lib/messages/summary';

/** What `adpulse import --dry-run` shows. */
export function Preview({ preview }: { preview: FilePreview }): ReactNode {
  const t = useMessages(importMessages);
  const { position, at } = useMessages(rejectionMessages);
  const outcomes = useMessages(summaryMessages);
  const format = useFormat();
  const lang = useLanguage();
  const lineColumn = useLineColumn();
  const { clicks, rejections, layout } = preview;

  const columns = PREVIEW_FIELDS.flatMap(({ name: field, title }): Column<Click>[] => {
    const source = preview.columns.find((column) => column.field === field)?.column;
    if (source === undefined && clicks.every((click) => !click[field])) return [];
    const origin = source !== undefined && (layout === 'plain' || layout === 'columns' ? t.column(source) : source);
    const header = (
      <>
        {title[lang]} {origin && <span className="font-normal">← {origin}</span>}
      </>
    );
    const cell = (click: Click): string =>
      field === 'time' ? format.dateTime(click.time) : (click[field] ?? NO_VALUE);
    return [{ key: field, header, cell, className: 'whitespace-nowrap' }];
  });

  return (
    <>
      <Stats>
        <Stat label={t.readable} value={format.count(preview.readable)} />
        <Stat label={outcomes.impressions} value={format.count(preview.impressions)} />
        <Stat label={outcomes.skipped} value={format.count(preview.skipped)} />
        <Stat label={t.unreadable} value={format.count(preview.unreadable)} />
        <Stat label={t.known} value={format.count(preview.alreadyImported)} />
      </Stats>
      <Panel title={t.reading}>
        <Facts preview={preview} />
        {clicks.length > 0 && (
          <DataTable label={t.firstClicks} columns={columns} rows={clicks} rowKey={(click) => clicks.indexOf(click)} />
        )}
      </Panel>
      {rejections.length > 0 && (
        <Panel title={t.firstRejections}>
          <DataTable
            fixed
            label={t.firstRejections}
            rows={rejections}
            rowKey={(row) => rejections.indexOf(row)}
            columns={[
              { key: 'at', header: position, cell: (row) => at(row.position), className: 'w-20 sm:w-32' },
              lineColumn,
            ]}
          />
        </Panel>
      )}
    </>
  );
}

function Facts({ preview }: { preview: FilePreview }): ReactNode {
  const t = useMessages(importMessages);
  const { format, sheet, encoding, layout, separator, dateOrder, sourceTimeZone, envelopes, columns } = preview;
  const facts = [
    [t.format, t.formats[format]],
    [t.sheet, sheet],
    [t.encoding, format !== 'xlsx' && encoding.toUpperCase()],
    [t.layout, t.layouts[layout]],
    [t.envelopes, layout !== 'requests' && envelopes.join(', ')],
    [t.separator, separator && (t.separators[separator] ?? separator)],
    [t.dateOrder, dateOrder && t.dateOrders[dateOrder]],
    [t.eventColumn, columns.find(({ field }) => field === 'event')?.column],
    [t.timeZone, sourceTimeZone],
  ] as const;
  return (
    <dl className="flex flex-wrap gap-x-8 gap-y-3 pb-1">
      {facts
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <div key={label}>
            <dt className="text-muted text-xs">{label}</dt>
            <dd className="font-medium">{value}</dd>
          </div>
        ))}
    </dl>
  );
}
