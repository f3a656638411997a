import { z } from 'zod';
import { DEFAULT_MAX_UNPACKED_MB } from '@/server/input/limits';
import { columnsOption, dateOrderOption, mapOption, type ReadOptions } from '@/server/input/options';
import { wholeNumber } from './fields';

const EVERY_TOPIC = '*';

/** One value for all topics, or `topic:value` entries with semicolons between. An entry with no topic covers the rest. */
function perTopic<T>(option: z.ZodType<T, string>): z.ZodType<Record<string, T> | undefined> {
  const entryOf = (entry: string): string[] => /^\s*([\w.-]+)\s*:(.*)$/.exec(entry)?.slice(1) ?? [EVERY_TOPIC, entry];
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
  GEOIP_DATABASE: z.string().optional(),
  MAX_UNPACKED_MB: wholeNumber(1, 100_000_000).default(DEFAULT_MAX_UNPACKED_MB),
};

/** How the messages of one Kafka topic are read. */
export function topicReadOptions(settings: z.output<z.ZodObject<typeof inputSettings>>, topic: string): ReadOptions {
  const pick = <T>(values: Record<string, T> = {}): T | undefined =>
    values[Object.hasOwn(values, topic) ? topic : EVERY_TOPIC];
  return {
    columns: pick(settings.KAFKA_COLUMNS),
    map: pick(settings.KAFKA_MAP),
    dateOrder: pick(settings.KAFKA_DATE_ORDER),
  };
}
