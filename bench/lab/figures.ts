export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(values.length * share) - 1)] ?? NaN;
}

export const median = (values: number[]): number => percentile(values, 0.5);

export const ratio = (a: number, b: number): number => Math.round((a / b) * 100) / 100;

export interface Latency {
  p50: number;
  p99: number;
  max: number;
}

export function latency(milliseconds: number[]): Latency {
  const at = (share: number): number => Math.round(percentile(milliseconds, share));
  return { p50: at(0.5), p99: at(0.99), max: at(1) };
}

/** One contender's way through one load. */
export interface Drain {
  clicksPerSecond: number;
  cpuSeconds: number;
  databaseCpuSeconds: number;
  peakMegabytes: number;
  /** How the stored tables differ from a recount. */
  differences: string[];
}

export function medianDrain(runs: Drain[]): Drain {
  const middle = (figure: Exclude<keyof Drain, 'differences'>): number =>
    ratio(median(runs.map((run) => run[figure])), 1);
  return {
    clicksPerSecond: Math.round(middle('clicksPerSecond')),
    cpuSeconds: middle('cpuSeconds'),
    databaseCpuSeconds: middle('databaseCpuSeconds'),
    peakMegabytes: middle('peakMegabytes'),
    differences: runs.find((run) => run.differences.length > 0)?.differences ?? [],
  };
}

export function progress(what: string, figures: object): void {
  console.error(
    what,
    JSON.stringify(figures, (_, value: unknown) => (typeof value === 'number' ? ratio(value, 1) : value)),
  );
}
