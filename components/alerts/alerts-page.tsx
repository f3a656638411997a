'use client';

import type { ReactNode } from 'react';
import { PageHeader, useMessages } from '@/components/ui';
import { alertMessages } from '@/lib/messages/alerts';
import { HistoryPanel } from './history-panel';
import { RulesPanel } from './rules-panel';
import { SchedulesPanel } from './schedules-panel';
import { WebhooksPanel } from './webhooks-panel';

export function AlertsPage(): ReactNode {
  const t = useMessages(alertMessages);
  return (
    <>
      <PageHeader title={t.title} description={t.description} />
      <HistoryPanel />
      <WebhooksPanel />
      <SchedulesPanel />
      <RulesPanel />
    </>
  );
}
