'use client';

import type { ReactNode } from 'react';
import { ChartPanel } from '@/components/dashboard/chart-panel';
import { DashboardHeader } from '@/components/dashboard/dashboard-header';
import { useDays } from '@/components/filters';
import { Note, Segmented, useLive, useMessages, useToday, useUrlState } from '@/components/ui';
import { trendsMessages } from '@/lib/messages/dashboard';
import { TREND_WINDOWS } from '@/lib/views/dashboard';
import type { Chart } from '@/lib/views/rows';
import { ComparePanel } from './compare-panel';
import { useTrendParams } from './use-trend-params';

export function TrendsPage(): ReactNode {
  const t = useMessages(trendsMessages);
  const [, setUrl] = useUrlState();
  const params = useTrendParams();
  const query = useLive('trends', params);
  const days = useDays();
  const today = useToday();
  const isPast = days && today && days.to < today;

  const { data } = query;
  // The note above the panels already speaks for the range.
  const ignored = data?.ignored.filter((name) => name !== 'range') ?? [];
  const total: Chart | undefined = data && {
    step: 'minute',
    points: data.total.points,
    unfinished: data.unfinished,
    ignored,
  };
  const windows = !isPast && (
    <Segmented
      label={t.window}
      options={TREND_WINDOWS.map((value) => ({ value, label: t.minutes(value) }))}
      value={params.minutes}
      onChange={(minutes) => setUrl({ minutes })}
    />
  );
  return (
    <>
      <DashboardHeader title={t.title} scope={data?.scope} actions={windows} />
      {days && days.from !== days.to && <Note>{t.lastDayOnly}</Note>}
      <ComparePanel query={query} params={params} ignored={ignored} />
      <ChartPanel title={t.all} query={query} chart={total} />
    </>
  );
}
