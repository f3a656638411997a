import { type ReactNode, useState } from 'react';
import { ChangeList } from '@/components/rules/change-list';
import {
  Button,
  type Column,
  DataTable,
  type Loadable,
  Loaded,
  Note,
  Notice,
  Stat,
  Stats,
  useFormat,
  useMessages,
} from '@/components/ui';
import { commonMessages } from '@/lib/messages/common';
import { correctionsMessages } from '@/lib/messages/corrections';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import type { Correction, Preview } from '@/lib/schemas/corrections';

const SHOWN_ADVERTISERS = 8;

type AdvertiserChange = Preview['advertisers'][number];

export function PreviewBox({ query }: { query: Loadable<Preview> }): ReactNode {
  const t = useMessages(correctionsMessages);
  return (
    <section aria-label={t.preview} className="bg-page flex flex-col gap-3 rounded-lg p-3 sm:p-4">
      <h3 className="font-semibold">{t.preview}</h3>
      <Loaded query={query}>
        {(preview) => (
          <>
            {preview.rules && <ChangeList changes={preview.rules} />}
            <Effect of={preview} />
          </>
        )}
      </Loaded>
    </section>
  );
}

/** What a correction would change or has changed, with the billable clicks first. */
export function Effect({ of }: { of: Preview | Correction }): ReactNode {
  const t = useMessages(correctionsMessages);
  const format = useFormat();
  const { change, advertisers = [], clicks, users, blocked, unblocked, overCap, rejected } = of;
  const { daysNotJudged = [], conversions = 0 } = of.id === null ? of : of.selection;
  const money = of.id === null ? of.money : undefined;
  const days = of.id === null ? of.rows.map(({ date }) => date) : [];
  return (
    <>
      <Stats>
        <Stat
          label={t.billableClicks}
          value={format.change(change.billable)}
          detail={days[0] && format.days(days[0], days.at(-1)!)}
        />
        {money && (
          <Stat
            label={t.spend}
            value={format.money(money.spend, money.currency)}
            detail={money.leavesOutConversions ? t.withoutCpa : t.beforeBudgets}
          />
        )}
        <Stat
          label={t.clicksChanged}
          value={format.count(clicks)}
          detail={users > 0 ? t.ofUsers(format.count(users)) : undefined}
        />
        {conversions > 0 && <Stat label={t.conversionsTakenOut} value={format.count(conversions)} />}
        {blocked > 0 && <Stat label={t.blocked} value={format.count(blocked)} />}
        {unblocked > 0 && <Stat label={t.unblocked} value={format.count(unblocked)} />}
      </Stats>
      {advertisers.length > 0 && <Advertisers rows={advertisers} money={money} />}
      {overCap > 0 && <Note>{t.overCap(format.count(overCap))}</Note>}
      {rejected > 0 && <Note>{t.rejected(format.count(rejected))}</Note>}
      {daysNotJudged.length > 0 && <Notice tone="warn">{t.daysNotJudged(daysNotJudged.map(format.day))}</Notice>}
      {of.id === null && clicks + conversions + advertisers.length === 0 && <p className="text-muted">{t.nothing}</p>}
    </>
  );
}

function Advertisers({ rows, money }: { rows: AdvertiserChange[]; money: Preview['money'] }): ReactNode {
  const t = useMessages(correctionsMessages);
  const common = useMessages(commonMessages);
  const { noAdvertiser, owed } = useMessages(invalidTrafficMessages);
  const format = useFormat();
  const [showsAll, setShowsAll] = useState(false);
  const amount = (key: Exclude<keyof AdvertiserChange, 'advertiser'>, header: string): Column<AdvertiserChange> => ({
    key,
    header,
    cell: (row) => format.change(row[key]),
    numeric: true,
    hideOnPhone: key !== 'billable',
    className: key === 'billable' ? 'font-semibold' : undefined,
  });
  const spendOf = new Map(money?.advertisers.map(({ advertiser, spend }) => [advertiser, spend]));
  const spend: Column<AdvertiserChange> = {
    key: 'spend',
    header: t.spend,
    cell: ({ advertiser }) => format.money(spendOf.get(advertiser), money?.currency),
    numeric: true,
  };
  const hasCredits = rows.some((row) => row.owed !== 0);
  return (
    <>
      <DataTable
        label={t.byAdvertiser}
        rows={showsAll ? rows : rows.slice(0, SHOWN_ADVERTISERS)}
        rowKey={({ advertiser }) => advertiser ?? ''}
        columns={[
          {
            key: 'advertiser',
            header: common.advertiser,
            cell: (row) => <bdi>{row.advertiser ?? noAdvertiser}</bdi>,
            className: 'wrap-anywhere',
          },
          amount('billable', t.billable),
          ...(money ? [spend] : []),
          amount('counted', common.counted),
          ...(hasCredits ? [amount('owed', owed)] : []),
          ...(rows.some(({ impressions }) => impressions !== 0) ? [amount('impressions', t.impressions)] : []),
        ]}
      />
      {rows.length > SHOWN_ADVERTISERS && !showsAll && (
        <Button small className="self-start" onClick={() => setShowsAll(true)}>
          {t.showAll(format.count(rows.length))}
        </Button>
      )}
      {hasCredits && <Note>{t.billableHint}</Note>}
    </>
  );
}
