'use client';

import { X, ZoomOut } from 'lucide-react';
import type { ReactNode } from 'react';
import { FilterBar, useDays, useFilter } from '@/components/filters';
import { useAbortableApi } from '@/components/hooks/use-abortable-api';
import {
  Button,
  ButtonLink,
  Checkbox,
  CursorPager,
  Empty,
  ExportMenu,
  Loaded,
  PageHeader,
  Panel,
  type Query,
  SearchField,
  Select,
  useFormat,
  useLanguage,
  useMessages,
  useSession,
  useUrlState,
  withQuery,
} from '@/components/ui';
import { MAX_CLICK_ID_LENGTH } from '@/lib/click';
import { ANY_RULE, CLICK_LOG_PATH, isMaskedUser, lastInstantOf, VERDICT_FILTERS } from '@/lib/click-log';
import { LABEL_NAMES } from '@/lib/fields';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { clickLogMessages } from '@/lib/messages/click-log';
import { commonMessages } from '@/lib/messages/common';
import { filterMessages } from '@/lib/messages/filters';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import type { ClickLogPage, ClickSummary } from '@/lib/schemas/click-log';
import { ClickTable } from './click-table';
import { NO_DAYS } from './clicks-link';
import { IncompleteDays } from './incomplete-days';
import { HistoryPanel, SummaryPanels } from './summary-panels';

const PAGE_ROWS = 50;

export function ClicksPage(): ReactNode {
  const t = useMessages(clickLogMessages);
  const format = useFormat();
  const { may } = useSession();
  const [{ start, end, userId, ip, network, clickId, verdict, owed, without, masked }] = useUrlState();
  const [filter, setFilter] = useFilter();
  const days = useDays();
  const period = start && end ? { ...NO_DAYS, start, end } : {};
  const selection = { ...filter, ...period, userId, ip, network, clickId, verdict, owed, without, masked };
  const query = useAbortableApi<ClickSummary>(`${CLICK_LOG_PATH}/summary`, selection);

  const times = start && end ? [Date.parse(start), lastInstantOf(end)] : undefined;
  const [from, to] = times?.map(format.date) ?? [];
  const blockable = may('desk') && userId && (isMaskedUser(userId) ? undefined : userId);
  const actions = (
    <>
      {times && (
        <Button small icon={ZoomOut} onClick={() => setFilter({ ...NO_DAYS, from, to, start: null, end: null })}>
          {t.wholeDays}
        </Button>
      )}
      {blockable && (
        <ButtonLink small href={withQuery('/admin/blacklist', { user: blockable })}>
          {t.openBlock}
        </ButtonLink>
      )}
    </>
  );
  return (
    <>
      <PageHeader
        title={userId ? t.user(userId) : ip ? t.address(ip) : t.title}
        description={times?.map(format.dateTime).join(' – ') ?? (days ? format.days(days.from, days.to) : '\u00a0')}
        actions={actions}
      />
      <FilterBar />
      <ClickFilters />
      <Loaded query={query}>
        {(summary) => (
          <>
            <IncompleteDays days={summary.incompleteDays} />
            {summary.timeline.length === 0 ? (
              <Empty>{t.none}</Empty>
            ) : (
              <>
                <SummaryPanels summary={summary} />
                <ClickList selection={selection} summary={summary} />
              </>
            )}
            {!summary.masked && <HistoryPanel history={summary.history} oneUser={Boolean(userId)} />}
          </>
        )}
      </Loaded>
    </>
  );
}

/** What only single clicks can be filtered by. */
function ClickFilters(): ReactNode {
  const t = useMessages(clickLogMessages);
  const common = useMessages(commonMessages);
  const traffic = useMessages(invalidTrafficMessages);
  const seesUsers = useSession().may('desk');
  const [url] = useUrlState();
  const [, setFilter] = useFilter();
  const verdicts = { counted: common.counted, [ANY_RULE]: common.filtered, ...traffic.rules };
  const filters = useMessages(filterMessages);
  const missing = LABEL_NAMES.find((name) => name === url.without);
  const isNetwork = (text: string): boolean => !seesUsers || text.includes('*');
  const field = 'w-44 max-sm:w-36 max-sm:grow';
  return (
    <div
      role="group"
      aria-label={t.more}
      className="flex flex-wrap items-center gap-2 text-[13px] [&_.control]:min-h-8"
    >
      <Select
        hideLabel
        label={t.verdict}
        className={field}
        options={[
          { value: '', label: t.anyVerdict },
          ...VERDICT_FILTERS.map((value) => ({ value, label: verdicts[value] })),
        ]}
        value={url.verdict ?? ''}
        onChange={({ target }) => setFilter({ verdict: target.value })}
      />
      <Select
        hideLabel
        label={traffic.owed}
        className="w-36 max-sm:grow"
        options={[
          { value: '', label: t.anyOwed },
          { value: 'true', label: traffic.owed },
          { value: 'false', label: t.notOwed },
        ]}
        value={url.owed ?? ''}
        onChange={({ target }) => setFilter({ owed: target.value })}
      />
      <SearchField
        label={t.fields.userId}
        value={url.userId}
        className={field}
        onSearch={(userId) => setFilter({ userId })}
      />
      <SearchField
        label={seesUsers ? t.fields.ip : t.fields.network}
        value={url.ip ?? url.network}
        className={field}
        onSearch={(text) => setFilter({ ip: null, network: null, [isNetwork(text) ? 'network' : 'ip']: text })}
      />
      <SearchField
        label={t.fields.clickId}
        value={url.clickId}
        maxLength={MAX_CLICK_ID_LENGTH}
        className={field}
        onSearch={(clickId) => setFilter({ clickId })}
      />
      {missing && (
        <Button small variant="chosen" icon={X} className="bg-accent-soft" onClick={() => setFilter({ without: null })}>
          {filters.chosen(filters.names[missing], filters.noValue)}
        </Button>
      )}
      {seesUsers && (
        <Checkbox
          label={t.masked}
          checked={url.masked === 'true'}
          onChange={({ target }) => setFilter({ masked: target.checked || null })}
        />
      )}
    </div>
  );
}

function ClickList({ selection, summary }: { selection: Query; summary: ClickSummary }): ReactNode {
  const t = useMessages(clickLogMessages);
  const { logged } = useMessages(blacklistMessages).evidence;
  const lang = useLanguage();
  const [{ cursor }] = useUrlState();
  const listed = { ...selection, withOwed: true };
  const query = useAbortableApi<ClickLogPage>(CLICK_LOG_PATH, { ...listed, lang, limit: PAGE_ROWS, cursor });
  return (
    <Panel
      title={logged}
      actions={<ExportMenu path={CLICK_LOG_PATH} query={listed} />}
      note={summary.masked && t.maskedNote}
      query={query}
    >
      {({ rows, next }) => (
        <>
          <ClickTable withIds rows={rows} />
          <CursorPager next={next} />
        </>
      )}
    </Panel>
  );
}
