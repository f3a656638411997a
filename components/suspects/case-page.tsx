import { ArrowLeft } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useCorrectionPreview } from '@/components/corrections/api';
import { type Outcome, OutcomeNotice } from '@/components/corrections/outcome-notice';
import { adPath } from '@/components/dashboard/subject-pages';
import { AdLabel } from '@/components/filters';
import {
  Button,
  DataTable,
  Loaded,
  Notice,
  PageHeader,
  PageLink,
  Panel,
  Stat,
  Stats,
  useApi,
  useFormat,
  useLanguage,
  useMessages,
  useUrlState,
  withQuery,
} from '@/components/ui';
import { describeCase, signalMessages } from '@/lib/messages/signals';
import { suspectsMessages } from '@/lib/messages/suspects';
import { correctionsMessages } from '@/lib/messages/corrections';
import type { CaseDetails } from '@/lib/schemas/suspects';
import { CaseActions } from './case-actions';
import { EvidencePicture } from './evidence-picture';

/** A correction goes on after its dialog has closed, and a scan may change the evidence. */
const REFRESH_MS = 5000;

export function CasePage({ id }: { id: string }): ReactNode {
  const t = useMessages(suspectsMessages);
  const signals = useMessages(signalMessages);
  const language = useLanguage();
  const [, setUrl] = useUrlState();
  const query = useApi<CaseDetails>(`/api/v1/suspects/${encodeURIComponent(id)}`, undefined, {
    refreshInterval: REFRESH_MS,
  });
  const [outcome, setOutcome] = useState<Outcome>();
  const found = query.data;
  function done(result?: Outcome): void {
    setOutcome(result);
    void query.reload();
  }
  const actions = (
    <>
      <Button variant="quiet" icon={ArrowLeft} onClick={() => setUrl({ case: null })}>
        {t.backToList}
      </Button>
      {found && <CaseActions found={found} onDone={done} />}
    </>
  );
  return (
    <>
      <PageHeader
        title={found ? `${t.caseNumber(found.id)} · ${signals[found.signal]}` : t.title}
        description={found && describeCase(found.facts, language)}
        actions={actions}
      />
      <OutcomeNotice outcome={outcome} onClose={() => setOutcome(undefined)} />
      <Loaded query={query}>{(details) => <Evidence found={details} />}</Loaded>
    </>
  );
}

/** What voiding the case's clicks would take off the bills. */
function SpendAtStake({ found: { id, revision } }: { found: CaseDetails }): ReactNode {
  const t = useMessages(suspectsMessages);
  const { withoutCpa, beforeBudgets } = useMessages(correctionsMessages);
  const format = useFormat();
  const { data, error } = useCorrectionPreview({ kind: 'void', caseId: id, caseRevision: revision });
  const money = data?.money;
  return (
    <Stat
      label={t.spendAtStake}
      value={(data ?? error) && format.money(money?.spend.replace('-', ''), money?.currency)}
      detail={money?.leavesOutConversions ? withoutCpa : beforeBudgets}
    />
  );
}

function Evidence({ found }: { found: CaseDetails }): ReactNode {
  const t = useMessages(suspectsMessages);
  const format = useFormat();
  const { state, decidedAt, decidedBy, note, members, users, ads } = found;
  return (
    <>
      {decidedAt && (
        <Notice>
          {t.decided(t.states[state], decidedBy ?? '', format.dateTime(decidedAt))} {note}
        </Notice>
      )}
      {found.signal === 'few_conversions' && state === 'open' && <Notice>{t.mayBeHonest}</Notice>}
      <Stats>
        <Stat label={t.atStake} value={format.count(found.atStake)} detail={format.days(found.from, found.to)} />
        {found.currency && state === 'open' && <SpendAtStake found={found} />}
        <Stat label={t.users} value={format.count(users)} />
        {found.conversions && (
          <Stat
            label={t.conversionRate}
            value={format.finePercent(found.conversions.rate)}
            detail={t.storeRate(format.finePercent(found.conversions.storeRate))}
          />
        )}
        <Stat label={t.state} value={t.states[state]} />
      </Stats>
      <EvidencePicture found={found} />
      <div className="grid items-start gap-4 lg:grid-cols-2">
        <Panel title={t.members} description={users > members.length && t.firstMembers(members.length)}>
          <DataTable
            fixed
            label={t.members}
            rows={members}
            rowKey={({ userId }) => userId}
            columns={[
              {
                key: 'user',
                header: t.user,
                cell: ({ userId }) => (
                  <PageLink
                    className="link wrap-anywhere"
                    href={withQuery('/clicks', { userId, from: found.from, to: found.to })}
                  >
                    {userId}
                  </PageLink>
                ),
              },
              {
                key: 'clicks',
                header: t.atStake,
                numeric: true,
                className: 'w-28',
                cell: ({ clicks }) => format.count(clicks),
              },
            ]}
          />
        </Panel>
        <Panel title={t.ads}>
          {ads.map((ad) => (
            <PageLink key={ad.adId} className="link" href={adPath(ad.adId, { from: found.from, to: found.to })}>
              <AdLabel ad={ad} />
            </PageLink>
          ))}
        </Panel>
      </div>
    </>
  );
}
