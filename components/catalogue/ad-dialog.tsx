import type { ReactNode } from 'react';
import { useAbortableApi } from '@/components/hooks/use-abortable-api';
import { ChangeDialog } from '@/components/terms/change-dialog';
import { Dialog, Loaded, TextField, useMessages, withQuery } from '@/components/ui';
import { MAX_ID_LENGTH } from '@/lib/click';
import { adsMessages } from '@/lib/messages/ads';
import { commonMessages } from '@/lib/messages/common';
import type { VersionedAd } from '@/lib/schemas/catalogue';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';

export const ADS_PATH = '/api/v1/ads';

export function adRoute(adId: string): string {
  return `${ADS_PATH}/${encodeURIComponent(adId)}`;
}

interface EntryProps {
  adId: string;
  onClose: () => void;
  children: (ad: VersionedAd) => ReactNode;
}

/** Reads the ad once, as the dialog opens. A later change by somebody else then refuses the save. */
function WithEntry({ adId, onClose, children }: EntryProps): ReactNode {
  const t = useMessages(adsMessages);
  const query = useAbortableApi<VersionedAd>(adRoute(adId));
  if (!query.error) return query.data && children(query.data);
  return (
    <Dialog title={t.idIs(adId)} onClose={onClose}>
      <Loaded query={query} />
    </Dialog>
  );
}

export function UnlistDialog({ adId, onClose }: { adId: string; onClose: () => void }): ReactNode {
  const t = useMessages(adsMessages);
  const common = useMessages(commonMessages);
  return (
    <WithEntry adId={adId} onClose={onClose}>
      {({ version }) => (
        <ChangeDialog
          danger
          title={t.unlist(adId)}
          submitLabel={common.remove}
          request={() => ({ method: 'DELETE', path: withQuery(adRoute(adId), { ifVersion: version }) })}
          onClose={onClose}
        >
          <p>{t.unlistHint}</p>
        </ChangeDialog>
      )}
    </WithEntry>
  );
}

/** Edits an ad, or with none, adds one. */
export function AdDialog({ adId, onClose }: { adId: string | undefined; onClose: () => void }): ReactNode {
  if (adId === undefined) return <AdForm ad={undefined} onClose={onClose} />;
  return (
    <WithEntry adId={adId} onClose={onClose}>
      {(ad) => <AdForm ad={ad} onClose={onClose} />}
    </WithEntry>
  );
}

function AdForm({ ad, onClose }: { ad: VersionedAd | undefined; onClose: () => void }): ReactNode {
  const t = useMessages(adsMessages);
  const common = useMessages(commonMessages);
  const labels = { name: t.name, advertiser: common.advertiser, adType: common.adType };
  return (
    <ChangeDialog
      title={ad ? t.editAd(ad.adId) : t.add}
      request={({ adId = '', ...body }) => ({
        method: 'PUT',
        path: withQuery(adRoute(ad?.adId ?? adId.trim()), ad ? { ifVersion: ad.version } : { onlyNew: true }),
        body,
      })}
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
    </ChangeDialog>
  );
}
