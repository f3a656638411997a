import { plural } from '@/server/cli/plural';
import { loadSettings } from '@/server/settings';
import { peek, type PeekedRecord } from '@/server/sources/kafka/peek';
import { withKafkaClient } from '@/server/sources/kafka/with-client';
import { describeEvent, describeTotals, printLines } from './describe';
import { badFlag, partitionOf, topicOf, wholeNumber } from './flags';

const MAX_RECORDS = 10_000;
const SHOWN_CHARACTERS = 200;

export interface PeekFlags {
  topic?: string;
  partition?: string;
  limit: string;
  format: 'text' | 'json';
}

export async function runPeek(flags: PeekFlags): Promise<void> {
  const settings = loadSettings();
  const rule = `--limit takes a number from 1 to ${MAX_RECORDS}`;
  const limit = wholeNumber(flags.limit, rule);
  if (limit < 1 || limit > MAX_RECORDS) throw badFlag(`${rule}.`);
  const request = { topic: topicOf(flags, settings), partition: partitionOf(flags), limit };
  const result = await withKafkaClient(settings, (client) => peek(settings, client, request));
  if (flags.format === 'json') return console.log(JSON.stringify(result));

  const { topic, records, warnings } = result;
  if (records.length === 0) return printLines([`The topic ${topic} has no records to show.`]);
  printLines([
    ...records.flatMap((record) => describeRecord(topic, record, settings.TIME_ZONE)),
    '',
    ...warnings.map(({ message }) => `Warning: ${message}`),
    `${plural(records.length, 'record')} would give ${describeTotals(result)}. Nothing was stored.`,
  ]);
}

function describeRecord(topic: string, record: PeekedRecord, timeZone: string): string[] {
  const { partition, offset, text, clicks, impressions, skipped, rejected, first } = record;
  const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
  const lines = [
    ...first.clicks.map((click) => `click       ${describeEvent(click, timeZone)}`),
    ...first.impressions.map((impression) => `impression  ${describeEvent(impression, timeZone)}`),
    ...(first.conversions ?? []).map((conversion) => `conversion  ${describeEvent(conversion, timeZone)}`),
    ...first.rejections.map(({ reason, detail }) => `rejected    ${reason}: ${detail}`),
  ];
  const more = clicks + impressions + (record.conversions ?? 0) + rejected - lines.length;
  if (more > 0) lines.push(`and ${more.toLocaleString('en')} more`);
  if (skipped > 0) lines.push(`skipped     ${plural(skipped, 'line')} of another kind of event`);
  if (lines.length === 0) lines.push('nothing, since it is blank or a header');
  return [`${topic}/${partition} offset ${offset}: ${shown}`, ...lines.map((line) => `  ${line}`)];
}
