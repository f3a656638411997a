import type { ReactNode } from 'react';
import useSWR from 'swr';
import { SESSION_PATH } from '@/components/hooks/use-session';
import { CodeBlock, Panel, useMessages } from '@/components/ui';
import type { Caller } from '@/lib/access';
import { dashboardMessages } from '@/lib/messages/dashboard';

/** A terminal does not have the reader's cookie, so what matters is whether anybody may send clicks. */
async function needsToken(): Promise<boolean> {
  const response = await fetch(SESSION_PATH, { credentials: 'omit' });
  return !response.ok || !((await response.json()) as Caller).roles.includes('ingest');
}

export function FirstClick(): ReactNode {
  const t = useMessages(dashboardMessages);
  const { data: withToken } = useSWR('needsToken', needsToken);
  const command = [
    `curl ${location.origin}/api/v1/clicks`,
    ...(withToken ? ['-H "Authorization: Bearer $INGEST_TOKEN"'] : []),
    '-d "$(date +%s) Jiangsu Nanjing user-1 ad-1"',
  ];
  return (
    <Panel title={t.firstClick} description={t.firstClickHint} note={t.firstClickMore}>
      <CodeBlock>{command.join(' ')}</CodeBlock>
    </Panel>
  );
}
