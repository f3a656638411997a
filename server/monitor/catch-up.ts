import { MINUTE_MS, TICK_MS } from '@/lib/days';
import type { LagSample } from '@/server/store/monitor/lag-history';

/** A busy topic is never at zero: this much of its traffic is simply on its way. */
const IN_FLIGHT_SECONDS = 2;

/**
 * Goes by how fast the lag has fallen from its peak of the last minute, which allows for what producers keep adding.
 * Null when it has not fallen.
 */
export function secondsToCatchUp(
  now: number,
  lag: number,
  linesPerSecond: number,
  samples: Pick<LagSample, 'at' | 'lag'>[],
): number | null {
  if (lag <= linesPerSecond * IN_FLIGHT_SECONDS) return 0;
  const recent = samples.filter(({ at }) => at >= now - MINUTE_MS && at <= now - TICK_MS / 2);
  const peak = recent.reduce((highest, sample) => (sample.lag >= highest.lag ? sample : highest), { at: now, lag });
  if (peak.lag <= lag || linesPerSecond === 0) return null;
  return Math.ceil((lag * (now - peak.at)) / 1000 / (peak.lag - lag));
}
