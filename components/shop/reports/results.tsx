import type { ReactNode } from 'react';
import { taskPath } from '@/components/shop/api';
import { Loaded, Notice, Stat, Stats, useApi, useFormat, useMessages, useUrlState } from '@/components/ui';
import { shopReportMessages } from '@/lib/messages/shop-reports';
import type { ShopResults } from '@/lib/shop/results';
import { Areas } from './areas';
import { BadRows } from './bad-rows';
import { Categories } from './categories';
import { Funnel } from './funnel';
import { Histogram } from './histogram';
import { Sample } from './sample';
import { StepsDialog } from './steps-dialog';
import { ActiveUsers } from './users';
import { WeightedCategories } from './weighted';

export function Results({ taskId }: { taskId: string }): ReactNode {
  const t = useMessages(shopReportMessages);
  const { count } = useFormat();
  const [url, setUrl] = useUrlState();
  const query = useApi<ShopResults>(`${taskPath(taskId)}/results`, undefined, { revalidateOnFocus: false });
  return (
    <Loaded query={query}>
      {(results) => {
        const { totals } = results;
        const report = { taskId, results };
        return (
          <div className="flex flex-col gap-4">
            <Stats>
              <Stat label={t.rowsRead} value={count(totals.rowsRead)} />
              <Stat label={t.rowsKept} value={count(totals.rowsKept)} />
              <Stat label={t.sessions} value={count(totals.sessionsKept)} />
              <Stat label={t.badRows} value={count(totals.badRows)} />
            </Stats>
            {totals.rowsKept === 0 ? (
              <Notice>{t.nothingKept}</Notice>
            ) : (
              <>
                <Categories {...report} />
                <WeightedCategories {...report} />
                <Funnel {...report} />
                <Areas {...report} />
                <div className="grid gap-4 lg:grid-cols-2">
                  <Histogram {...report} report="lengths" />
                  <Histogram {...report} report="depths" />
                </div>
                <ActiveUsers {...report} />
                <Sample {...report} />
              </>
            )}
            {totals.badRows > 0 && <BadRows {...report} />}
            {url.session && (
              <StepsDialog taskId={taskId} sessionId={url.session} onClose={() => setUrl({ session: null })} />
            )}
          </div>
        );
      }}
    </Loaded>
  );
}
