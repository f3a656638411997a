export interface Series {
  label: string;
  /** One for each of the chart's times. Null leaves a gap. */
  values: readonly (number | null)[];
  kind?: 'area' | 'line' | 'dashed' | 'bar';
  /** A CSS colour. By default, the next of the series colours. */
  color?: string;
}

export interface TimeChartProps {
  label: string;
  /** Epoch milliseconds, oldest first. */
  times: readonly number[];
  series: readonly Series[];
  /** `HH:mm` in the reporting zone by default. */
  formatTime?: (time: number) => string;
  /** A count by default. */
  formatValue?: (value: number) => string;
  /** Marks the last point as still counting. */
  unfinished?: boolean;
  /** Lets the reader drag across the chart. It is called with the times of the first and the last point. */
  onZoom?: (first: number, last: number) => void;
  /** Lets the reader click a point. `series` is the index of the line nearest to the pointer. Bars have none. */
  onPick?: (time: number, series?: number) => void;
  height?: number;
  hideLegend?: boolean;
}
