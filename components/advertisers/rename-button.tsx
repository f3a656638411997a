import { Pencil } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { advertiserPath } from '@/components/dashboard/subject-pages';
import { Button, FormDialog, type Query, send, TextField, useMessages, useSession } from '@/components/ui';
import { termsMessages } from '@/lib/messages/terms';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';

export function RenameButton({ name, filter }: { name: string; filter: Query }): ReactNode {
  const t = useMessages(termsMessages);
  const router = useRouter();
  const { may } = useSession();
  const [isOpen, setOpen] = useState(false);

  async function rename(values: Record<string, string>): Promise<void> {
    const renamed = await send<{ name: string }>('PATCH', `/api/v1/advertisers/${encodeURIComponent(name)}`, values);
    router.replace(advertiserPath(renamed.name, filter));
  }

  if (!may('catalogue')) return null;
  return (
    <>
      <Button small icon={Pencil} onClick={() => setOpen(true)}>
        {t.rename}
      </Button>
      {isOpen && (
        <FormDialog title={t.renameTitle(name)} submitLabel={t.rename} onSubmit={rename} onClose={() => setOpen(false)}>
          <TextField
            required
            name="name"
            label={t.newName}
            hint={t.renameHint}
            pattern=".*\S.*"
            defaultValue={name}
            maxLength={MAX_LABEL_LENGTH}
          />
        </FormDialog>
      )}
    </>
  );
}
