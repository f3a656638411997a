import { useFormat } from '@/components/ui';
import { DAY_MS } from '@/lib/days';
import { type Chart, isOfDays, type Point } from '@/lib/views/rows';

/** How a chart with this step writes its times. */
export function useStepFormat(step: Chart['step'], points: Point[] = []): (time: number) => string {
  const format = useFormat();
  const day = (time: number): string => format.shortDay(format.date(time));
  if (step === 'month') return (time) => format.date(time).slice(0, 7);
  if (isOfDays(step)) return day;
  const spansDays = points.length > 0 && points.at(-1)!.time - points[0]!.time >= DAY_MS;
  if (spansDays) return (time) => `${day(time)} ${format.clock(time)}`;
  return step === 'tick' ? format.clockSeconds : format.clock;
}
