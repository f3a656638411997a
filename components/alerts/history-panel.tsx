import { RefreshCw } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import {
  Badge,
  Button,
  type Column,
  CursorPager,
  DataTable,
  ExportMenu,
  PageLink,
  Panel,
  ProblemNotice,
  send,
  useAction,
  useApi,
  useFormat,
  useLanguage,
  useMessages,
  useUrlState,
  ServerText,
} from '@/components/ui';
import { alertMessages } from '@/lib/messages/alerts';
import type { Alert, Delivery } from '@/lib/schemas/alerts';

const PATH = '/api/v1/alerts';
const PAGE_ROWS = 10;
const REFRESH_MS = 5000;
const TONES = { pending: 'warn', sent: 'good', failed: 'bad' } as const;

export function HistoryPanel(): ReactNode {
  const t = useMessages(alertMessages).history;
  const format = useFormat();
  const lang = useLanguage();
  const [{ cursor }, setUrl] = useUrlState();
  const query = useApi<{ rows: Alert[]; next: string | null }>(
    PATH,
    { lang, cursor, limit: PAGE_ROWS },
    { refreshInterval: REFRESH_MS },
  );
  const [foundNothing, setFoundNothing] = useState(false);
  const check = useAction(async () => {
    setFoundNothing(false);
    const { raised } = await send<{ raised: number }>('POST', `${PATH}/check`);
    setFoundNothing(raised === 0);
    setUrl({ cursor: null });
    await query.reload();
  });

  const columns: Column<Alert>[] = [
    {
      key: 'when',
      header: t.when,
      hideOnPhone: true,
      className: 'w-44 whitespace-nowrap',
      cell: (alert) => format.dateTime(alert.raisedAt),
    },
    { key: 'what', header: t.what, cell: (alert) => <Summary alert={alert} /> },
    {
      key: 'sentTo',
      header: t.sentTo,
      hideOnPhone: true,
      className: 'w-1/4',
      cell: (alert) => <Deliveries alert={alert} />,
    },
  ];
  const actions = (
    <>
      <span role="status" className="text-muted text-[13px] empty:hidden">
        {foundNothing && t.nothingNew}
      </span>
      <Button small icon={RefreshCw} busy={check.busy} onClick={() => check.run()}>
        {t.checkNow}
      </Button>
      <ExportMenu path={PATH} />
    </>
  );
  return (
    <>
      <ProblemNotice problem={check.error} />
      <Panel title={t.title} actions={actions} query={query} isEmpty={({ rows }) => rows.length === 0} empty={t.empty}>
        {({ rows, next }) => (
          <>
            <DataTable label={t.title} columns={columns} rows={rows} rowKey={(alert) => alert.id} fixed />
            <CursorPager next={next} />
          </>
        )}
      </Panel>
    </>
  );
}

/** On a phone it also holds the other two columns. */
function Summary({ alert }: { alert: Alert }): ReactNode {
  const t = useMessages(alertMessages).history;
  const format = useFormat();
  return (
    <div className="flex flex-col items-start gap-1 py-1.5 wrap-anywhere">
      <span className="text-muted text-xs sm:hidden">{format.dateTime(alert.raisedAt)}</span>
      <PageLink href={alert.link} className="link">
        {alert.text}
      </PageLink>
      {alert.kind === 'ad_spike' && alert.adId !== null && (
        <PageLink href={`/admin/blacklist?adId=${encodeURIComponent(alert.adId)}`} className="link py-1 text-xs">
          {t.blockedUsers}
        </PageLink>
      )}
      <div className="sm:hidden">
        <Deliveries alert={alert} />
      </div>
    </div>
  );
}

function Deliveries({ alert: { deliveries } }: { alert: Alert }): ReactNode {
  const t = useMessages(alertMessages).history;
  if (deliveries.length === 0) return <span className="text-muted text-[13px]">{t.nowhere}</span>;
  const stateOf = ({ status, error }: Delivery): string =>
    status === 'pending' && error ? t.retrying : t.statuses[status];
  return (
    <ul className="flex flex-col gap-1 py-1 text-[13px] wrap-anywhere">
      {deliveries.map((delivery, index) => (
        <li key={index}>
          {delivery.webhook} <Badge tone={TONES[delivery.status]}>{stateOf(delivery)}</Badge>
          {delivery.error && (
            <div className="text-muted text-xs">
              <ServerText text={delivery.error} />
            </div>
          )}
        </li>
      ))}
    </ul>
  );
}
