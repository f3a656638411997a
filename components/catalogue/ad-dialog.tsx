import type { ReactNode } from 'react';
import { FormDialog, send, TextField, useMessages, withQuery } from '@/components/ui';
import { MAX_ID_LENGTH } from '@/lib/click';
import { adsMessages } from '@/lib/messages/ads';
import { commonMessages } from '@/lib/messages/common';
import type { CatalogueAd } from '@/lib/schemas/catalogue';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';

export const ADS_PATH = '/api/v1/ads';

export function adRoute(adId: string): string {
  return `${ADS_PATH}/${encodeURIComponent(adId)}`;
}

/** Edits an ad, or with none, adds one. */
export function AdDialog({ ad, onClose }: { ad: CatalogueAd | undefined; onClose: () => void }): ReactNode {
  const t = useMessages(adsMessages);
  const common = useMessages(commonMessages);
  const labels = { name: t.name, advertiser: common.advertiser, adType: common.adType };
  return (
    <FormDialog
      title={ad ? t.editAd(ad.adId) : t.add}
      onSubmit={({ adId = '', ...values }) =>
        send('PUT', ad ? adRoute(ad.adId) : withQuery(adRoute(adId.trim()), { onlyNew: true }), values)
      }
      onClose={onClose}
    >
      {!ad && <TextField required name="adId" label={t.id} pattern=".*\S.*" maxLength={MAX_ID_LENGTH} />}
      {(['name', 'advertiser', 'adType'] as const).map((name) => (
        <TextField
          key={name}
          name={name}
          label={labels[name]}
          defaultValue={ad?.[name] ?? ''}
          maxLength={MAX_LABEL_LENGTH}
        />
      ))}
      <TextField
        name="landingUrl"
        inputMode="url"
        label={t.landingUrl}
        hint={t.landingUrlHint}
        placeholder="https://"
        defaultValue={ad?.landingUrl ?? ''}
      />
    </FormDialog>
  );
}
