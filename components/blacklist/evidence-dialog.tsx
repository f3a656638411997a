import type { ReactNode } from 'react';
import { AuditTable } from '@/components/audit/audit-table';
import { AdLabel } from '@/components/filters';
import {
  Badge,
  Button,
  DataTable,
  Dialog,
  ExportMenu,
  Loaded,
  Note,
  PageLink,
  useFormat,
  useLive,
  useMessages,
  withQuery,
} from '@/components/ui';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { clickLogMessages } from '@/lib/messages/click-log';
import { commonMessages } from '@/lib/messages/common';
import type { Evidence } from '@/lib/schemas/blacklist';
import { BlockFacts } from './block-facts';
import { LoggedClicks } from './logged-clicks';
import { SectionHeading } from './section-heading';

interface EvidenceDialogProps {
  userId: string;
  /** The result of a change that was made from here. The page behind the dialog would hide it. */
  notice: ReactNode;
  onChange: (action: 'block' | 'unblock') => void;
  onClose: () => void;
}

export function EvidenceDialog({ userId, notice, onChange, onClose }: EvidenceDialogProps): ReactNode {
  const { evidence: t, ...words } = useMessages(blacklistMessages);
  const { open } = useMessages(clickLogMessages);
  const format = useFormat();
  const query = useLive('evidence', { userId });
  const auditLink = (
    <PageLink className="link text-[13px]" href={withQuery('/admin/audit', { subject: userId })}>
      {t.openAudit}
    </PageLink>
  );
  return (
    <Dialog shape="wide" title={t.title(userId)} onClose={onClose}>
      {notice}
      <Loaded query={query}>
        {(evidence) => {
          const { block, trusted, history } = evidence;
          const action = block ? 'unblock' : 'block';
          return (
            <>
              <div className="flex flex-wrap items-center gap-2">
                <Badge tone={block ? 'bad' : 'good'}>{block ? t.isBlocked : t.notBlocked}</Badge>
                {trusted && <Badge>{t.trusted}</Badge>}
                <PageLink
                  className="link text-[13px]"
                  href={withQuery('/clicks', {
                    userId,
                    ...(block?.clickedAt ? { to: format.date(block.clickedAt) } : { range: '7d' }),
                  })}
                >
                  {open}
                </PageLink>
                <Button variant={block ? 'primary' : 'danger'} className="ml-auto" onClick={() => onChange(action)}>
                  {words[action]}
                </Button>
              </div>
              {block && <BlockFacts block={block} evidence={evidence} />}
              <UserClicks evidence={evidence} />
              <LoggedClicks key={`${evidence.userId} ${history[0]?.id}`} evidence={evidence} />
              <SectionHeading title={t.history} action={auditLink} />
              {history.length > 0 ? (
                <AuditTable oneSubject label={t.history} rows={history} />
              ) : (
                <p className="text-muted">{t.noHistory}</p>
              )}
            </>
          );
        }}
      </Loaded>
    </Dialog>
  );
}

function UserClicks({ evidence: { userId, clicks, clickRows, prunedUntil } }: { evidence: Evidence }): ReactNode {
  const t = useMessages(blacklistMessages).evidence;
  const common = useMessages(commonMessages);
  const format = useFormat();
  return (
    <>
      <SectionHeading
        title={t.clicks}
        action={clickRows > 0 && <ExportMenu path="/api/v1/evidence/clicks" query={{ userId }} />}
      />
      {clickRows === 0 ? (
        <p className="text-muted">{t.noClicks}</p>
      ) : (
        <DataTable
          label={t.clicks}
          rows={clicks}
          rowKey={({ date, adId }) => `${date} ${adId}`}
          columns={[
            { key: 'date', header: t.day, cell: (row) => format.day(row.date), className: 'whitespace-nowrap sm:w-44' },
            { key: 'ad', header: common.ad, cell: (row) => <AdLabel ad={row} />, className: 'max-w-32 sm:max-w-64' },
            { key: 'counted', header: common.counted, cell: (row) => format.count(row.counted), numeric: true },
            { key: 'spent', header: t.spent, cell: (row) => format.count(row.spent), numeric: true, hideOnPhone: true },
          ]}
        />
      )}
      {clickRows > clicks.length && <Note>{t.moreClicks(format.count(clicks.length), format.count(clickRows))}</Note>}
      {prunedUntil && <Note>{t.pruned(format.day(prunedUntil))}</Note>}
    </>
  );
}
