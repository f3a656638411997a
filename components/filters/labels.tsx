import clsx from 'clsx';
import type { ReactNode } from 'react';
import type { Ad, Subject } from '@/lib/views/rows';
import { useNames } from './use-names';

/** A name, followed in grey by its id or province. It wraps, since names often differ only at their end. */
export function SubjectLabel({ subject }: { subject: Omit<Subject, 'key'> }): ReactNode {
  const names = useNames();
  const name = names.subject(subject);
  const detail = names.detail(subject);
  return (
    <span
      className="block whitespace-normal wrap-anywhere"
      title={[name, detail, subject.ad?.advertiser].filter(Boolean).join(' · ')}
    >
      <bdi className={clsx(subject.ad && !subject.ad.name && 'id-mark')}>{name}</bdi>{' '}
      {detail && (
        <bdi className={clsx('text-muted ml-0.5 inline-block text-xs', subject.ad && 'id-mark')}>{detail}</bdi>
      )}
    </span>
  );
}

export function AdLabel({ ad }: { ad: Pick<Ad, 'adId'> & Partial<Ad> }): ReactNode {
  return <SubjectLabel subject={{ ad: { name: null, advertiser: null, adType: null, ...ad } }} />;
}
