import { Link, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import useSWR from 'swr';
import { SESSION_PATH } from '@/components/hooks/use-session';
import { NewLinkDialog } from '@/components/links/new-link-dialog';
import { Button, ButtonLink, CodeBlock, Panel, useMessages, useSession } from '@/components/ui';
import type { Caller } from '@/lib/access';
import { signInLink } from '@/lib/accounts';
import { dashboardMessages } from '@/lib/messages/dashboard';
import { linksMessages } from '@/lib/messages/links';

const IMPORT_PATH = '/admin/import';

/** A terminal does not have the reader's cookie, so what matters is whether anybody may send clicks. */
async function needsToken(): Promise<boolean> {
  const response = await fetch(SESSION_PATH, { credentials: 'omit' });
  return !response.ok || !((await response.json()) as Caller).roles.includes('ingest');
}

export function FirstClick(): ReactNode {
  const t = useMessages(dashboardMessages);
  const links = useMessages(linksMessages);
  const [isAdding, setAdding] = useState(false);
  const { data: withToken } = useSWR('needsToken', needsToken);
  const { caller, may } = useSession();
  const isAdmin = may('admin');
  const command = [
    `curl ${location.origin}/api/v1/clicks`,
    ...(withToken ? ['-H "Authorization: Bearer $INGEST_TOKEN"'] : []),
    '-d "$(date +%s) Jiangsu Nanjing user-1 ad-1"',
  ];
  // Somebody who is signed in as a viewer cannot import.
  const importLink = (isAdmin || caller?.name === null) && (
    <ButtonLink small icon={Upload} href={isAdmin ? IMPORT_PATH : signInLink(IMPORT_PATH)}>
      {isAdmin ? t.importFile : t.signInToImport}
    </ButtonLink>
  );
  const look = { small: true, variant: 'primary', icon: Link } as const;
  const makeLink = may('catalogue') ? (
    <Button {...look} onClick={() => setAdding(true)}>
      {links.start}
    </Button>
  ) : (
    caller?.name === null && (
      <ButtonLink {...look} href={signInLink('/')}>
        {links.signInToStart}
      </ButtonLink>
    )
  );
  const actions = (makeLink || importLink) && (
    <>
      {makeLink}
      {importLink}
    </>
  );
  return (
    <Panel title={t.firstClick} actions={actions} description={t.firstClickHint} note={t.firstClickMore}>
      <CodeBlock>{command.join(' ')}</CodeBlock>
      {isAdding && <NewLinkDialog onClose={() => setAdding(false)} />}
    </Panel>
  );
}
