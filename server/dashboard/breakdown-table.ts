import type { QueryScope } from '@/lib/access';
import {
  conversionFiguresOf,
  FIGURE_NAMES,
  type FigureName,
  figureNamed,
  isMoney,
  isOfConversions,
  type Measures,
} from '@/lib/measures';
import type { BreakdownData } from '@/lib/views/breakdown';
import { mapRows } from '@/server/columns/sliceable';
import { wantsChange, wantsUsers } from './breakdown';
import type { breakdownParams, Parsed } from './params';
import type { StoredTable } from './stored-tables';
import { pagesOf } from '@/server/export/table-response';
import { type FieldRow, fieldsOf, flatten, NO_PRICE, titled } from './fields';

/** `found` has the measures of all the rows that match the search. */
export function breakdownTable(
  data: BreakdownData,
  found: Measures,
  query: Parsed<typeof breakdownParams>,
  scope: QueryScope,
  isForPeople: boolean,
): StoredTable<FieldRow> {
  const added = { users: wantsUsers(query), compared: wantsChange(query) };
  const hidden: FigureName[] = isForPeople && data.totals.impressions === 0 ? ['impressions', 'ctr'] : [];
  const names = FIGURE_NAMES.filter((name) => {
    const { addedBy } = figureNamed(name);
    if (isOfConversions(name)) return conversionFiguresOf(data.totals, !isForPeople && scope.seesMoney).includes(name);
    if (isMoney(name)) return scope.seesMoney && (!isForPeople || data.totals.spend !== undefined);
    return (!addedBy || added[addedBy]) && !hidden.includes(name);
  });
  function figuresOf(row: Measures): FieldRow {
    const figures = names.map((name) => {
      const { of, shown } = figureNamed(name);
      if (isForPeople && name === 'spend' && row.spend === null && row.unpriced) return [name, NO_PRICE];
      return [name, ((isForPeople && shown) || of)(row, data.totals) ?? null];
    });
    return Object.fromEntries(figures);
  }
  return {
    name: 'breakdown',
    columns: titled([...fieldsOf(data.by), ...names]),
    page: pagesOf(mapRows(data.rows, (row) => ({ ...flatten(row, query.lang), ...figuresOf(row) }))),
    totals: async () => figuresOf(found),
    incompleteDays: async () => data.scope.logIncomplete,
  };
}
