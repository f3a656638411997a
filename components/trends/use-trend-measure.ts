import { PER_CLICK_DECIMALS, useConversionFigures, useCurrency } from '@/components/breakdown/figures';
import { useFormat, useLanguage, useUrlState } from '@/components/ui';
import { figureNamed, isMoney, isOfConversions, type Measures } from '@/lib/measures';
import { type Line, TREND_MEASURES } from '@/lib/views/dashboard';

export interface TrendMeasure {
  name: (typeof TREND_MEASURES)[number];
  title: string;
  /** Those that this reader can choose from in this store. */
  options: { value: TrendMeasure['name']; label: string }[];
  /** For drawing only. Null leaves a gap. */
  valuesOf(line: Line): (number | null)[];
  /** Undefined for a count. */
  formatValue: ((value: number) => string) | undefined;
}

/** What the Trends page draws. */
export function useTrendMeasure(): TrendMeasure {
  const [url] = useUrlState();
  const lang = useLanguage();
  const format = useFormat();
  const currency = useCurrency();
  const converted = useConversionFigures();
  const offered = TREND_MEASURES.filter((name) =>
    isOfConversions(name) ? converted.names.includes(name) : currency || !isMoney(name),
  );
  const name = offered.find((each) => each === url.measure) ?? 'clicks';
  const { title, of } = figureNamed(name);
  const decimals = name === 'costPerClick' ? PER_CLICK_DECIMALS : undefined;
  const formatValue = (value: number): string =>
    isOfConversions(name) ? converted.showValue(name, value) : format.money(value.toFixed(6), currency, decimals);
  return {
    name,
    title: title[lang],
    options: offered.map((value) => ({ value, label: figureNamed(value).title[lang] })),
    valuesOf: ({ points }) =>
      points.map((point) => {
        const row: Measures = { impressions: 0, ...point };
        const value = of(row, row) ?? null;
        return value === null ? null : Number(value);
      }),
    formatValue: name === 'clicks' || name === 'conversions' ? undefined : formatValue,
  };
}
