// Conversions as reports give them: only where there are some, and revenue only to callers who see money.
import type { ConversionFigures } from '@/lib/measures';
import { formatAmount, MILLIONTHS } from '@/lib/money';
import type { Line } from '@/lib/views/dashboard';
import type { Grouping, Row } from '@/server/query/query';
import { showsConversions } from '@/server/store/conversions/sums';
import type { Preset, Report } from './report';

type Sum = { conversions: number; revenue?: number };

export interface ConversionSums<G extends Grouping> {
  rows: (Row<never, G> & Sum)[];
  /** Of some of the rows together. */
  figuresOf(rows: Sum[]): ConversionFigures;
}

/** Resolves to nothing where the report shows no conversions. */
export async function conversionsOf<G extends Grouping = never>(
  report: Report,
  preset: Omit<Preset<never, G>, 'measures'>,
): Promise<ConversionSums<G> | undefined> {
  const { scope } = report.query({ measures: [] });
  if (!(await report.runner.read((db) => showsConversions(db, scope)))) return undefined;
  const currency = report.revenueCurrency;
  const rows = await report.sum({ ...preset, measures: currency ? ['conversions', 'revenue'] : ['conversions'] });
  function figuresOf(some: Sum[]): ConversionFigures {
    const conversions = some.reduce((sum, row) => sum + row.conversions, 0);
    if (!currency) return { conversions };
    const revenue = some.reduce((sum, row) => sum + BigInt(row.revenue!), 0n);
    return { conversions, revenue: formatAmount(revenue, MILLIONTHS, currency) };
  }
  return { rows, figuresOf };
}

export async function totalConversions(report: Report): Promise<ConversionFigures | undefined> {
  const sums = await conversionsOf(report, {});
  return sums?.figuresOf(sums.rows);
}

/** The rows are in the order of their times. */
export function withConversions(line: Line, { rows, figuresOf }: ConversionSums<never>): Line {
  const ofPoints = line.points.map((): Sum[] => []);
  let index = 0;
  for (const row of rows) {
    while (index + 1 < ofPoints.length && line.points[index + 1]!.time <= row.time) index++;
    ofPoints[index]?.push(row);
  }
  const points = line.points.map((point, at) => ({ ...point, ...figuresOf(ofPoints[at]!) }));
  return { ...line, ...figuresOf(rows), points };
}
