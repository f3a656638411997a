import { rereadMessages } from '@/lib/messages/reread';
import type { RereadResult } from '@/lib/schemas/rejections';
import { plural } from '@/server/cli/plural';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { reread } from '@/server/sources/kafka/rejections/reread';
import { withKafkaClient } from '@/server/sources/kafka/with-client';
import { describeEvent, describeTotals, printLines } from './describe';
import { noteOf, topicOf } from './flags';

export interface RereadFlags {
  topic?: string;
  apply?: boolean;
  note?: string;
  format: 'text' | 'json';
}

export async function runReread(flags: RereadFlags): Promise<void> {
  const settings = loadSettings();
  const topic = topicOf(flags, settings);
  const note = noteOf(flags);
  const apply = flags.apply ? { actor: 'command line', note } : undefined;
  const result = await withKafkaClient(settings, (client) =>
    withRuntime(settings, (runtime) => reread(runtime, client, { topic, apply })),
  );
  if (flags.format === 'json') return console.log(JSON.stringify(result));
  if (result.kept === 0) return printLines([`No rejected line of ${topic} is kept.`]);

  const { left, stillRejected, firstClicks, warnings } = result;
  printLines([
    ...describeOutcome(result),
    ...firstClicks.map((click) => `  click  ${describeEvent(click, settings.TIME_ZONE)}`),
    ...left.map(({ reason, lines }) => `${plural(lines, 'line')} left: ${rereadMessages.en.leftReasons[reason]}`),
    ...(stillRejected ? [`The first that is still rejected: ${stillRejected}`] : []),
    ...warnings.map((message) => `Warning: ${message}`),
    ...(apply || result.reread === 0 ? [] : ['Nothing was stored. Add --apply to store this.']),
  ]);
}

function describeOutcome(result: RereadResult): string[] {
  const { topic, kept, reread, counted, filtered } = result;
  const lines = `${reread.toLocaleString('en')} of ${plural(kept, 'rejected line')} of ${topic}`;
  if (counted === null) return [`${lines} can be read again, and would give ${describeTotals(result)}.`];
  return [
    `Read ${lines} again, which gave ${describeTotals(result)}.`,
    ...(result.clicks > 0 || !result.conversions
      ? [`Of the clicks, ${counted} counted and ${filtered} filtered.`]
      : []),
  ];
}
