import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { adRoute } from '@/components/catalogue/ad-dialog';
import { adPath } from '@/components/dashboard/subject-pages';
import { FormDialog, send, TextField, useMessages, withQuery } from '@/components/ui';
import { MAX_ID_LENGTH } from '@/lib/click';
import { adsMessages } from '@/lib/messages/ads';
import { linksMessages } from '@/lib/messages/links';

/** Lists a new ad with its landing page, and goes to the ad's page, where its link is. */
export function NewLinkDialog({ onClose }: { onClose: () => void }): ReactNode {
  const t = useMessages(linksMessages);
  const ads = useMessages(adsMessages);
  const router = useRouter();

  async function add({ adId = '', landingUrl }: Record<string, string>): Promise<void> {
    await send('PUT', withQuery(adRoute(adId.trim()), { onlyNew: true }), { landingUrl });
    router.push(adPath(adId.trim()));
  }

  const filled = { required: true, pattern: '.*\\S.*' };
  return (
    <FormDialog title={t.start} onSubmit={add} onClose={onClose}>
      <TextField {...filled} name="adId" label={t.adId} hint={t.adIdHint} maxLength={MAX_ID_LENGTH} />
      <TextField
        {...filled}
        name="landingUrl"
        inputMode="url"
        label={ads.landingUrl}
        hint={t.landingUrlHint}
        placeholder="https://"
      />
    </FormDialog>
  );
}
