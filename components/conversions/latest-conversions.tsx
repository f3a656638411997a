import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { adPath } from '@/components/dashboard/subject-pages';
import {
  Badge,
  Button,
  type Column,
  CursorPager,
  DataTable,
  ExportMenu,
  FormDialog,
  PageLink,
  Panel,
  SearchField,
  Select,
  send,
  type Tone,
  useApi,
  useFormat,
  useMessages,
  useSession,
  useUrlState,
  withQuery,
} from '@/components/ui';
import { CONVERSION_STATES, type ConversionState, UNATTRIBUTED_REASONS } from '@/lib/conversions';
import { NO_VALUE } from '@/lib/i18n/format';
import { conversionMessages } from '@/lib/messages/conversions';
import type { ConversionRow } from '@/lib/schemas/conversions';
import type { ConversionsData } from '@/lib/views/conversions';

const PATH = '/api/v1/conversions';
const PAGE_ROWS = 25;
const TONES: Record<ConversionState, Tone> = {
  attributed: 'good',
  unattributed: 'warn',
  withdrawn: 'neutral',
  duplicate: 'neutral',
};

/** What a row shows depends on the caller, so the rows come from the route, and are read again when the summary changes. */
export function LatestConversions({ summary }: { summary: ConversionsData }): ReactNode {
  const t = useMessages(conversionMessages);
  const [{ show, order, cursor }, setUrl] = useUrlState();
  const state = CONVERSION_STATES.find((name) => name === show);
  const reason = UNATTRIBUTED_REASONS.find((name) => name === show);
  const filter = { state, reason, orderId: order };
  const page = useApi<{ rows: ConversionRow[]; next: string | null }>(PATH, { ...filter, cursor, limit: PAGE_ROWS });
  const reload = useEffectEvent(() => void page.reload());
  const version = JSON.stringify(summary);
  useEffect(() => reload(), [version]);
  const [withdrawing, setWithdrawing] = useState<ConversionRow>();
  const columns = useColumns(summary.currency, setWithdrawing);

  const options = [
    { value: '', label: t.allStates },
    ...CONVERSION_STATES.map((value) => ({ value, label: t.states[value] })),
    ...UNATTRIBUTED_REASONS.map((value) => ({ value, label: t.reasons[value] })),
  ];
  const actions = (
    <>
      <SearchField label={t.search} value={order} onSearch={(text) => setUrl({ order: text, cursor: null })} />
      <Select
        hideLabel
        label={t.state}
        className="w-48"
        value={state ?? reason ?? ''}
        options={options}
        onChange={({ target }) => setUrl({ show: target.value, cursor: null })}
      />
      <ExportMenu path={PATH} query={filter} />
    </>
  );
  const withdraw = async ({ orderId, id }: ConversionRow): Promise<void> => {
    await send('DELETE', withQuery(`${PATH}/${encodeURIComponent(orderId!)}`, { id }));
    await page.reload();
  };

  return (
    <>
      <Panel
        title={t.latest}
        query={page}
        isEmpty={({ rows }) => rows.length === 0}
        empty={t.noMatch}
        actions={actions}
      >
        {({ rows, next }) => (
          <>
            <DataTable label={t.latest} rows={rows} rowKey={({ id }) => id} columns={columns} />
            <CursorPager next={next} />
          </>
        )}
      </Panel>
      {withdrawing && (
        <FormDialog
          danger
          title={t.withdrawNamed(withdrawing.orderId!)}
          submitLabel={t.withdraw}
          onSubmit={() => withdraw(withdrawing)}
          onClose={() => setWithdrawing(undefined)}
        >
          <p>{t.withdrawing}</p>
        </FormDialog>
      )}
    </>
  );
}

function TwoLines({ children, below }: { children: ReactNode; below: ReactNode }): ReactNode {
  return (
    <div className="py-1 wrap-anywhere">
      <bdi>{children}</bdi>
      <div className="text-muted text-xs">{below}</div>
    </div>
  );
}

function useColumns(currency: string | undefined, onWithdraw: (row: ConversionRow) => void): Column<ConversionRow>[] {
  const t = useMessages(conversionMessages);
  const format = useFormat();
  const isDesk = useSession().may('desk');

  function click({ clickAdId, clickTime, time, channel, advertiser }: ConversionRow): ReactNode {
    if (!clickAdId || !clickTime) return NO_VALUE;
    const delay = Date.parse(time) - Date.parse(clickTime);
    const when = (delay < 0 ? t.clickAfter : t.clickBefore)(format.duration(Math.abs(delay)));
    const date = format.date(clickTime);
    return (
      <TwoLines
        below={
          <time dateTime={clickTime} title={format.dateTime(clickTime)}>
            {[when, channel].filter(Boolean).join(' · ')}
          </time>
        }
      >
        <PageLink className="link" href={adPath(clickAdId, { from: date, to: date })}>
          {t.ad(clickAdId)}
        </PageLink>
        {advertiser && <span className="max-sm:hidden"> · {advertiser}</span>}
      </TwoLines>
    );
  }

  function state(row: ConversionRow): ReactNode {
    const { state, reason, zoneHours, logIncomplete, orderId } = row;
    const mayWithdraw = isDesk && orderId !== null && (state === 'attributed' || state === 'unattributed');
    return (
      <div className="flex flex-wrap items-center justify-between gap-x-2">
        <TwoLines below={zoneHours ? t.zoneHours(zoneHours) : logIncomplete && t.logIncomplete}>
          <Badge tone={reason === 'pending' ? 'neutral' : TONES[state]}>
            {reason ? t.reasons[reason] : t.states[state]}
          </Badge>
        </TwoLines>
        {mayWithdraw && (
          <Button small aria-label={t.withdrawNamed(orderId)} onClick={() => onWithdraw(row)}>
            {t.withdraw}
          </Button>
        )}
      </div>
    );
  }

  const order = (row: ConversionRow): ReactNode => (
    <TwoLines below={format.dateTime(row.time)}>{row.orderId ?? NO_VALUE}</TwoLines>
  );
  const user: Column<ConversionRow> = {
    key: 'user',
    header: t.user,
    cell: (row) => <TwoLines below={row.clickId}>{row.userId ?? NO_VALUE}</TwoLines>,
    hideOnPhone: true,
    className: 'max-w-48',
  };
  const value: Column<ConversionRow> = {
    key: 'value',
    header: t.value,
    cell: (row) => format.money(row.value, currency),
    numeric: true,
  };
  return [
    { key: 'order', header: t.order, cell: order, className: 'min-w-24' },
    ...(isDesk ? [user] : []),
    ...(currency ? [value] : []),
    { key: 'click', header: t.click, cell: click, className: 'min-w-20 sm:pl-6' },
    { key: 'state', header: t.state, cell: state, className: 'sm:w-64' },
  ];
}
