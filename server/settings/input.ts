import { z } from 'zod';
import type { RecordKind } from '@/lib/fields';
import { DEFAULT_MAX_UNPACKED_MB } from '@/server/input/limits';
import {
  addsUpItems,
  adIdOption,
  anonymousUserOption,
  SETTING_NAMES,
  columnsOption,
  conditionOption,
  costUnitOption,
  dateOrderOption,
  faultBetween,
  mapOption,
  type ReadOptions,
  valueUnitOption,
} from '@/server/input/options';
import { timeFormatOption, timeShiftOption, timeZoneOption } from '@/server/input/time/time-options';
import { wholeNumber } from './fields';
import { type TopicSettings, topicsOf } from './kafka';

const EVERY_TOPIC = '*';
/** Such as `-05:00`. */
const ZONE_OFFSET = /^(?:UTC|GMT)?-?\d\d?:\d\d$/i;
/** Such as `yyyy-MM-ddTHH:mm`, where the first colon stands between the hour and the minute. */
const HOUR_AND_MINUTE = /^[^:]*[Hh]:mm(?![a-zA-Z])/;

/**
 * One value for all topics, or `topic:value` entries with semicolons between. An entry with no topic covers the rest.
 * `noTopic` matches the values that have a colon of their own where a topic's would be.
 */
function perTopic<T>(option: z.ZodType<T, string>, noTopic?: RegExp): z.ZodType<Record<string, T> | undefined> {
  const entryOf = (entry: string): string[] =>
    (noTopic?.test(entry.trim()) ? null : /^\s*([\w.-]+)\s*:(.*)$/.exec(entry))?.slice(1) ?? [EVERY_TOPIC, entry];
  return z
    .string()
    .transform((text) =>
      Object.fromEntries(
        text
          .split(';')
          .filter((entry) => entry.trim())
          .map(entryOf),
      ),
    )
    .pipe(z.record(z.string(), option))
    .optional();
}

export const inputSettings = {
  KAFKA_COLUMNS: perTopic(columnsOption),
  KAFKA_MAP: perTopic(mapOption),
  KAFKA_DATE_ORDER: perTopic(dateOrderOption),
  KAFKA_CLICK_WHEN: perTopic(conditionOption),
  KAFKA_IMPRESSION_WHEN: perTopic(conditionOption),
  KAFKA_TIME_FORMAT: perTopic(timeFormatOption, HOUR_AND_MINUTE),
  KAFKA_TIME_ZONE: perTopic(timeZoneOption, ZONE_OFFSET),
  KAFKA_TIME_SHIFT: perTopic(timeShiftOption),
  KAFKA_ANONYMOUS_USER: perTopic(anonymousUserOption),
  KAFKA_AD_ID: perTopic(adIdOption),
  KAFKA_COST_UNIT: perTopic(costUnitOption),
  KAFKA_CONVERSION_WHEN: perTopic(conditionOption),
  KAFKA_VALUE_UNIT: perTopic(valueUnitOption),
  GEOIP_DATABASE: z.string().optional(),
  MAX_UNPACKED_MB: wholeNumber(1, 100_000_000).default(DEFAULT_MAX_UNPACKED_MB),
};

type InputSettings = z.output<z.ZodObject<typeof inputSettings>>;

/** How the messages of one Kafka topic are read. */
export function topicReadOptions(settings: InputSettings, topic: string): ReadOptions {
  const pick = <T>(values: Record<string, T> = {}): T | undefined =>
    values[Object.hasOwn(values, topic) ? topic : EVERY_TOPIC];
  return {
    columns: pick(settings.KAFKA_COLUMNS),
    map: pick(settings.KAFKA_MAP),
    dateOrder: pick(settings.KAFKA_DATE_ORDER),
    clickWhen: pick(settings.KAFKA_CLICK_WHEN),
    impressionWhen: pick(settings.KAFKA_IMPRESSION_WHEN),
    timeFormat: pick(settings.KAFKA_TIME_FORMAT),
    timeZone: pick(settings.KAFKA_TIME_ZONE),
    timeShift: pick(settings.KAFKA_TIME_SHIFT),
    anonymousUser: pick(settings.KAFKA_ANONYMOUS_USER),
    adId: pick(settings.KAFKA_AD_ID),
    costUnit: pick(settings.KAFKA_COST_UNIT),
    conversionWhen: pick(settings.KAFKA_CONVERSION_WHEN),
    valueUnit: pick(settings.KAFKA_VALUE_UNIT),
  };
}

/** Some settings of a topic depend on each other. */
export function checkTopicOptions(settings: InputSettings & TopicSettings, context: z.RefinementCtx): void {
  const refuse = (setting: string, message: string): void =>
    context.addIssue({ code: 'custom', path: [setting], message });
  for (const topic of topicsOf(settings)) {
    const options = topicReadOptions(settings, topic);
    const [option, message] = faultBetween(options, holdsOf(settings, topic)) ?? [];
    if (option) refuse(SETTING_NAMES[option], message!);
    if (addsUpItems(options)) {
      const fault = "cannot name itemValue, since a stream never shows that an order's items are complete";
      refuse(options.map?.itemValue ? 'KAFKA_MAP' : 'KAFKA_COLUMNS', `${fault}; send one record for each order`);
    }
  }
  const shared = settings.KAFKA_TOPICS.find((topic) => settings.KAFKA_CONVERSION_TOPICS.includes(topic));
  if (shared) {
    const fix = 'for conversions among clicks, leave it out here and set KAFKA_CONVERSION_WHEN';
    refuse('KAFKA_CONVERSION_TOPICS', `has ${shared}, which is one of KAFKA_TOPICS; ${fix}`);
  }
}

export function holdsOf({ KAFKA_CONVERSION_TOPICS }: TopicSettings, topic: string): RecordKind {
  return KAFKA_CONVERSION_TOPICS.includes(topic) ? 'conversions' : 'clicks';
}
