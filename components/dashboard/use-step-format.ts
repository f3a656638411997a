import { useFormat } from '@/components/ui';
import { type Chart, isOfDays, type Point } from '@/lib/views/rows';

/** How a chart with this step writes its times. */
export function useStepFormat(step: Chart['step'], points: Point[] = []): (time: number) => string {
  const format = useFormat();
  const day = (time: number): string => format.shortDay(format.date(time));
  if (step === 'month') return (time) => format.date(time).slice(0, 7);
  if (isOfDays(step)) return day;
  const spansDays = step !== 'tick' && points.length > 0 && day(points.at(-1)!.time) !== day(points[0]!.time);
  if (spansDays) return (time) => `${day(time)} ${format.clock(time)}`;
  return step === 'tick' ? format.clockSeconds : format.clock;
}
