import type { ReactNode } from 'react';
import { useLineColumn } from '@/components/rejections/use-line-column';
import { type Column, DataTable, Panel, Stat, Stats, useFormat, useLanguage, useMessages } from '@/components/ui';
import { CONVERSION_FIELDS, PREVIEW_FIELDS } from '@/lib/fields';
import { NO_VALUE } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';
import type { FilePreview } from '@/lib/schemas/uploads';
import { importMessages } from '@/lib/messages/uploads';
import { rejectionMessages } from '@/lib/messages/rejections';
import { summaryMessages } from '@/lib/messages/summary';

const SHOWN_CONVERSION_FIELDS = CONVERSION_FIELDS.flatMap((field) =>
  field.name === 'currency' || field.name === 'status' ? [] : field,
);

/** What `adpulse import --dry-run` shows. */
export function Preview({ preview }: { preview: FilePreview }): ReactNode {
  const t = useMessages(importMessages);
  const { position, at } = useMessages(rejectionMessages);
  const outcomes = useMessages(summaryMessages);
  const format = useFormat();
  const lineColumn = useLineColumn();
  const { clicks, rejections, conversions } = preview;
  const isAlone = conversions?.isWholeFile;

  return (
    <>
      <Stats>
        {!isAlone && <Stat label={t.readable} value={format.count(preview.readable)} />}
        {conversions && <Stat label={t.readableConversions} value={format.count(conversions.readable)} />}
        {!isAlone && <Stat label={outcomes.impressions} value={format.count(preview.impressions)} />}
        <Stat label={outcomes.skipped} value={format.count(preview.skipped)} />
        <Stat label={t.unreadable} value={format.count(preview.unreadable)} />
        <Stat label={t.known} value={format.count(preview.alreadyImported)} />
      </Stats>
      <Panel title={t.reading}>
        <Facts preview={preview} />
        <FirstRecords label={t.firstClicks} fields={PREVIEW_FIELDS} records={clicks} {...preview} />
        {conversions && (
          <FirstRecords
            label={t.firstConversions}
            fields={SHOWN_CONVERSION_FIELDS}
            records={conversions.first}
            layout={preview.layout}
            columns={preview.layout === 'columns' ? preview.columns : conversions.columns}
          />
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

interface FirstRecordsProps<Name extends string> extends Pick<FilePreview, 'layout' | 'columns'> {
  label: string;
  fields: readonly { name: Name | 'time'; title: Record<Language, string> }[];
  records: ({ time: number } & Partial<Record<Exclude<Name, 'time'>, string | null>>)[];
}

/** Each column says where in the file it comes from. */
function FirstRecords<Name extends string>(props: FirstRecordsProps<Name>): ReactNode {
  const { label, fields, records, layout } = props;
  type Row = (typeof records)[number];
  const t = useMessages(importMessages);
  const format = useFormat();
  const lang = useLanguage();
  if (records.length === 0) return null;
  const columns = fields.flatMap(({ name: field, title }): Column<Row>[] => {
    const textOf = (row: Row): string | null | undefined =>
      field === 'time' ? format.dateTime(row.time) : row[field as Exclude<Name, 'time'>];
    const source = props.columns.find((column) => column.field === field)?.column;
    if (source === undefined && !records.some(textOf)) return [];
    const origin = source !== undefined && (layout === 'plain' || layout === 'columns' ? t.column(source) : source);
    const header = (
      <>
        {title[lang]} {origin && <span className="font-normal">← {origin}</span>}
      </>
    );
    return [{ key: field, header, cell: (row) => textOf(row) ?? NO_VALUE, className: 'whitespace-nowrap' }];
  });
  return <DataTable label={label} columns={columns} rows={records} rowKey={(row) => records.indexOf(row)} />;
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
