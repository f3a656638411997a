import { Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { adPath } from '@/components/dashboard/subject-pages';
import { Button, type Column, DataTable, PageLink, useMessages } from '@/components/ui';
import { adsMessages } from '@/lib/messages/ads';
import { commonMessages } from '@/lib/messages/common';
import type { CatalogueAd } from '@/lib/schemas/catalogue';
import { isListed } from '@/lib/views/catalogue';

interface CatalogueTableProps {
  ads: CatalogueAd[];
  onEdit: (ad: CatalogueAd) => void;
  onUnlist: (ad: CatalogueAd) => void;
}

export function CatalogueTable({ ads, onEdit, onUnlist }: CatalogueTableProps): ReactNode {
  const t = useMessages(adsMessages);
  const common = useMessages(commonMessages);
  const className = 'wrap-anywhere';
  const landingPage: Column<CatalogueAd> = {
    key: 'landingUrl',
    header: t.landingUrl,
    className: 'truncate',
    hideOnPhone: true,
    cell: ({ landingUrl }) => <span title={landingUrl ?? undefined}>{landingUrl}</span>,
  };
  const columns: Column<CatalogueAd>[] = [
    {
      key: 'adId',
      header: t.id,
      className: 'w-1/4 wrap-anywhere sm:w-1/6',
      cell: ({ adId }) => (
        <PageLink href={adPath(adId)} className="link">
          {adId}
        </PageLink>
      ),
    },
    {
      key: 'name',
      header: t.name,
      className,
      cell: (ad) => (isListed(ad) ? ad.name : <span className="text-muted">{t.unlisted}</span>),
    },
    { key: 'advertiser', header: common.advertiser, className, hideOnPhone: true, cell: (ad) => ad.advertiser },
    { key: 'adType', header: common.adType, className, hideOnPhone: true, cell: (ad) => ad.adType },
    ...(ads.some(({ landingUrl }) => landingUrl) ? [landingPage] : []),
    {
      key: 'actions',
      header: <span className="sr-only">{t.actions}</span>,
      className: 'w-20',
      cell: (ad) => (
        <div className="flex">
          <Button small variant="quiet" icon={Pencil} aria-label={t.editAd(ad.adId)} onClick={() => onEdit(ad)} />
          {isListed(ad) && (
            <Button small variant="quiet" icon={Trash2} aria-label={t.unlist(ad.adId)} onClick={() => onUnlist(ad)} />
          )}
        </div>
      ),
    },
  ];
  return <DataTable fixed label={t.ads} columns={columns} rows={ads} rowKey={({ adId }) => adId} />;
}
