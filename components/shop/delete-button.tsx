import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button, FormDialog, send, useMessages, useSession } from '@/components/ui';
import { shopMessages } from '@/lib/messages/shop';

interface DeleteButtonProps {
  name: string;
  path: string;
  warning: string;
  small?: boolean;
  onDeleted: () => unknown;
}

/** Shown to admins only. It asks first. */
export function DeleteButton({ name, path, warning, small, onDeleted }: DeleteButtonProps): ReactNode {
  const t = useMessages(shopMessages);
  const [asking, setAsking] = useState(false);
  if (!useSession().may('admin')) return null;
  return (
    <>
      <Button small={small} variant="quiet" icon={Trash2} aria-label={t.remove(name)} onClick={() => setAsking(true)} />
      {asking && (
        <FormDialog
          danger
          title={t.remove(name)}
          submitLabel={t.removeLabel}
          onSubmit={() => send('DELETE', path).then(onDeleted)}
          onClose={() => setAsking(false)}
        >
          <p>{warning}</p>
        </FormDialog>
      )}
    </>
  );
}
