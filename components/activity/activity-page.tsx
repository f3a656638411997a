'use client';

import type { ReactNode } from 'react';
import { useAbortableApi } from '@/components/hooks/use-abortable-api';
import {
  ButtonLink,
  Empty,
  Loaded,
  PageHeader,
  SearchField,
  Segmented,
  TextField,
  useMessages,
  useUrlState,
  withQuery,
} from '@/components/ui';
import { activityMessages } from '@/lib/messages/activity';
import { auditMessages } from '@/lib/messages/audit';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { filterMessages } from '@/lib/messages/filters';
import type { Activity } from '@/lib/schemas/activity';
import { ActivityPanels, HistoryPanel } from './activity-panels';
import { EvidencePanel } from './evidence-panel';
import { IncompleteDays } from './incomplete-days';

const RANGES = ['today', '7d', '30d'] as const;

export function ActivityPage(): ReactNode {
  const t = useMessages(activityMessages);
  const { ranges } = useMessages(filterMessages);
  const audit = useMessages(auditMessages);
  const { loggedDays } = useMessages(blacklistMessages).evidence;
  const [url, setUrl] = useUrlState();
  const { userId, ip, from, to, range = from || to ? undefined : '7d' } = url;
  const selection = { userId, ip, range, from, to };
  const query = useAbortableApi<Activity>(userId || ip ? '/api/v1/activity' : null, selection);
  const blockLink = userId && (
    <ButtonLink href={withQuery('/admin/blacklist', { user: userId })}>{t.openBlock}</ButtonLink>
  );

  return (
    <>
      <PageHeader
        title={userId ? t.user(userId) : ip ? t.address(ip) : t.title}
        description={t.description}
        actions={blockLink}
      />
      <div className="flex flex-wrap items-center gap-2 text-[13px] [&_.control]:min-h-8">
        {(['userId', 'ip'] as const).map((name) => (
          <SearchField
            key={name}
            label={t.fields[name]}
            value={url[name]}
            className="w-44 max-sm:grow"
            onSearch={(text) => setUrl({ userId: null, ip: null, [name]: text })}
          />
        ))}
        <Segmented
          label={loggedDays}
          options={RANGES.map((value) => ({ value, label: ranges[value] }))}
          value={range ?? ''}
          onChange={(value: string) => setUrl({ range: value, from: null, to: null })}
        />
        {(['from', 'to'] as const).map((name) => (
          <TextField
            key={name}
            hideLabel
            type="date"
            label={audit[name]}
            value={url[name] ?? ''}
            onChange={({ target }) => setUrl({ [name]: target.value, range: null })}
          />
        ))}
      </div>
      {!userId && !ip ? (
        <Empty>{t.choose}</Empty>
      ) : (
        <Loaded query={query}>
          {(activity) => (
            <>
              <IncompleteDays days={activity.incompleteDays} />
              {activity.timeline.length === 0 ? (
                <Empty>{t.none}</Empty>
              ) : (
                <>
                  <ActivityPanels activity={activity} showsUsers={!userId} days={{ range, from, to }} />
                  <EvidencePanel ads={activity.ads} selection={selection} />
                </>
              )}
              <HistoryPanel history={activity.history} oneUser={Boolean(userId)} />
            </>
          )}
        </Loaded>
      )}
    </>
  );
}
