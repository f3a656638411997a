import { Fragment, type ReactNode } from 'react';
import { useFilter, useNames } from '@/components/filters';
import { type Query, useMessages } from '@/components/ui';
import { breakdownMessages } from '@/lib/messages/breakdown';
import type { Scope } from '@/lib/views/filter';

/** The way back up from a city to its province and to all regions. */
export function Trail({ scope }: { scope: Scope | undefined }): ReactNode {
  const t = useMessages(breakdownMessages);
  const names = useNames();
  const [, setFilter] = useFilter();
  const steps: [string, Query][] = [[t.everywhere, { province: null, city: null }]];
  if (scope?.province) steps.push([names.region(scope.province), { city: null }]);
  if (scope?.city) steps.push([names.region(scope.city), {}]);
  return steps.map(([name, changes], index) =>
    index === steps.length - 1 ? (
      <bdi key={index} className="wrap-anywhere">
        {name}
      </bdi>
    ) : (
      <Fragment key={index}>
        <button
          type="button"
          className="link wrap-anywhere"
          onClick={() => setFilter({ ...changes, by: null, search: null })}
        >
          {name}
        </button>
        {' / '}
      </Fragment>
    ),
  );
}
