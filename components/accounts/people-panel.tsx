import { Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Badge, Button, DataTable, ExportMenu, Panel, useApi, useMessages, useSession } from '@/components/ui';
import { isCompanyAccount } from '@/lib/company-sign-in';
import { accountsMessages } from '@/lib/messages/accounts';
import { companySignInMessages } from '@/lib/messages/company-sign-in';
import type { AccountRow } from '@/lib/schemas/accounts';
import { AccountDialog, ACCOUNTS_PATH, type AccountTask } from './account-dialog';
import { useColumns } from './use-columns';

const ICONS = { edit: Pencil, remove: Trash2 };

export function PeoplePanel(): ReactNode {
  const t = useMessages(accountsMessages);
  const { badge } = useMessages(companySignInMessages);
  const { caller } = useSession();
  const query = useApi<{ rows: AccountRow[] }>(ACCOUNTS_PATH);
  const [task, setTask] = useState<AccountTask>();
  const columns = useColumns<AccountRow>(
    ({ name }) => (
      <>
        {name} {isCompanyAccount(name) && <Badge>{badge}</Badge>} {name === caller?.name && <Badge>{t.you}</Badge>}
      </>
    ),
    (account) =>
      (isCompanyAccount(account.name) ? (['remove'] as const) : (['edit', 'remove'] as const)).map((action) => (
        <Button
          key={action}
          small
          variant="quiet"
          className="align-middle"
          icon={ICONS[action]}
          aria-label={t[action](account.name)}
          onClick={() => setTask({ action, account })}
        />
      )),
  );
  const actions = (
    <>
      <ExportMenu path={ACCOUNTS_PATH} />
      <Button small variant="primary" icon={Plus} onClick={() => setTask({ action: 'add' })}>
        {t.add}
      </Button>
    </>
  );
  return (
    <>
      <Panel title={t.people} actions={actions} query={query}>
        {({ rows }) => <DataTable fixed label={t.people} rows={rows} rowKey={(row) => row.name} columns={columns} />}
      </Panel>
      {task && <AccountDialog task={task} onDone={query.reload} onClose={() => setTask(undefined)} />}
    </>
  );
}
