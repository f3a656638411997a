import type { ReactNode } from 'react';
import { DataTable, Notice, Stat, Stats, useFormat, useMessages, ServerText } from '@/components/ui';
import { rereadMessages } from '@/lib/messages/reread';
import type { RereadResult } from '@/lib/schemas/rejections';

const TOTALS = ['clicks', 'impressions', 'skipped', 'rejected'] as const;
const FIELDS = ['province', 'city', 'userId', 'adId'] as const;

/** What the records give, and which lines stay rejected. */
export function RereadDetails({ result }: { result: RereadResult }): ReactNode {
  const t = useMessages(rereadMessages);
  const format = useFormat();
  const { reread, firstClicks, left, stillRejected, warnings } = result;
  const clicks = firstClicks.map((click, index) => ({ ...click, index }));
  return (
    <>
      {reread > 0 && (
        <Stats>
          {result.conversions && <Stat label={t.totals.conversions} value={format.count(result.conversions)} />}
          {TOTALS.map((name) => (
            <Stat key={name} label={t.totals[name]} value={format.count(result[name])} />
          ))}
        </Stats>
      )}
      {warnings.map((message) => (
        <Notice key={message} tone="warn">
          <ServerText text={message} code="note" />
        </Notice>
      ))}
      {clicks.length > 0 && (
        <section className="grid gap-1">
          <h3 className="font-semibold">{t.firstClicks}</h3>
          <DataTable<(typeof clicks)[number]>
            label={t.firstClicks}
            rows={clicks}
            rowKey={({ index }) => index}
            columns={[
              { key: 'time', header: t.columns.time, cell: ({ time }) => format.dateTime(time) },
              ...FIELDS.map((key) => ({
                key,
                header: t.columns[key],
                cell: (row: (typeof clicks)[number]) => row[key],
              })),
            ]}
          />
        </section>
      )}
      {left.length > 0 && (
        <section className="grid gap-1">
          <h3 className="font-semibold">{t.left}</h3>
          {left.map(({ reason, lines }) => (
            <div key={reason} className="wrap-anywhere">
              <strong className="font-semibold">{format.count(lines)}</strong> · {t.leftReasons[reason]}{' '}
              {reason === 'still_rejected' && <ServerText text={stillRejected ?? ''} />}
            </div>
          ))}
        </section>
      )}
    </>
  );
}
