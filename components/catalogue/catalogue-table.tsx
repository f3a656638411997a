import { Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { adPath } from '@/components/dashboard/subject-pages';
import { Price } from '@/components/terms/terms-panel';
import { Button, type Column, DataTable, PageLink, useLive, useMessages } from '@/components/ui';
import { adsMessages } from '@/lib/messages/ads';
import { commonMessages } from '@/lib/messages/common';
import { termsMessages } from '@/lib/messages/terms';
import type { CatalogueAd, CatalogueRow } from '@/lib/schemas/catalogue';
import { isListed } from '@/lib/views/catalogue';

interface CatalogueTableProps {
  ads: CatalogueRow[];
  onEdit: (ad: CatalogueAd) => void;
  onUnlist: (ad: CatalogueAd) => void;
}

export function CatalogueTable({ ads, onEdit, onUnlist }: CatalogueTableProps): ReactNode {
  const t = useMessages(adsMessages);
  const common = useMessages(commonMessages);
  const terms = useMessages(termsMessages);
  const currency = useLive('filters', {}).data?.currency;
  const className = 'wrap-anywhere';
  const landingPage: Column<CatalogueAd> = {
    key: 'landingUrl',
    header: t.landingUrl,
    className: 'truncate',
    hideOnPhone: true,
    cell: ({ landingUrl }) => <span title={landingUrl ?? undefined}>{landingUrl}</span>,
  };
  const price: Column<CatalogueRow> = {
    key: 'price',
    header: terms.fields.price,
    hideOnPhone: true,
    cell: (ad) => <Price {...ad} currency={currency} />,
  };
  const columns: Column<CatalogueRow>[] = [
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
    ...(currency && ads.some((ad) => 'price' in ad) ? [price] : []),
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
