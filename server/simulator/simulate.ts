import { once } from 'node:events';
import { Calendar } from '@/lib/calendar';
import { AppError } from '@/server/errors';
import type { Settings } from '@/server/settings';
import { type SimulateFlags, spanOf } from './flags';
import { httpTarget } from './http-target';
import { layoutOf } from './layouts';
import { scatter } from './random';
import { spreadOver } from './rhythm';
import { runSimulation, type Target } from './run';
import { simulateLines } from './simulation';

/** Lines a second, for a run with no end. One with a count goes flat out. */
const ENDLESS_RATE = 100;

/** Runs until the count is reached or `signal` aborts, and resolves to how many lines were sent. */
export async function simulate(flags: SimulateFlags, settings: Settings, signal: AbortSignal): Promise<number> {
  const { count = Infinity, rate = count === Infinity ? ENDLESS_RATE : Infinity } = flags;
  const layout = layoutOf(flags.layout, flags.separator);
  const lineFor = simulateLines({ ...flags, language: flags.lang }, layout);
  const timeOf = clockOf(flags, settings.TIME_ZONE);
  const target = await openTarget(flags, settings, layout.header, signal);
  try {
    return await runSimulation({ count, rate, signal, lineAt: (index) => lineFor(timeOf(index)) }, target);
  } finally {
    await target.close?.();
  }
}

/** Gives the time of the click with a given number: now, or its place in the span. */
function clockOf(flags: SimulateFlags, zone: string): (index: number) => number {
  const span = spanOf(flags, zone);
  if (!span) return () => Date.now();
  const timeAt = spreadOver(new Calendar(zone), span);
  return (index) => timeAt((index + scatter(index)) / flags.count!);
}

async function openTarget(
  flags: SimulateFlags,
  settings: Settings,
  header: string,
  signal: AbortSignal,
): Promise<Target> {
  if (flags.target === 'stdout') return stdoutTarget(header);
  if (flags.target !== 'kafka') {
    const [url, token] = [new URL(flags.target), settings.INGEST_TOKEN];
    const ofConversions = new URL(url.pathname.replace(/(?:\/api\/v1\/clicks)?\/?$/, '/api/v1/conversions'), url);
    const clicks = httpTarget({ url, token, header, signal });
    return flags.conversionShare
      ? apart(clicks, httpTarget({ url: ofConversions, token, header: '', signal }))
      : clicks;
  }
  const [conversionTopic] = settings.KAFKA_CONVERSION_TOPICS;
  if (flags.conversionShare && !conversionTopic)
    throw new AppError('bad_setting', 'Set KAFKA_CONVERSION_TOPICS to send conversions to Kafka.');
  const { kafkaTarget } = await import('./kafka-target');
  const keyByUser = flags.key;
  const clicks = await kafkaTarget(settings, { topic: flags.topic ?? settings.KAFKA_TOPICS[0]!, header, keyByUser });
  if (!flags.conversionShare) return clicks;
  return apart(clicks, await kafkaTarget(settings, { topic: conversionTopic!, header: '', keyByUser }));
}

function apart(clicks: Target, conversions: Target): Target {
  return {
    async send(lines) {
      for (const target of [clicks, conversions]) {
        const own = lines.filter(({ isConversion = false }) => isConversion === (target === conversions));
        if (own.length > 0) await target.send(own);
      }
    },
    close: async () => void (await Promise.all([clicks.close?.(), conversions.close?.()])),
  };
}

export function stdoutTarget(header: string): Target {
  process.stdout.write(header);
  return {
    async send(lines) {
      if (!process.stdout.write(`${lines.map((line) => line.text).join('\n')}\n`)) await once(process.stdout, 'drain');
    },
  };
}
