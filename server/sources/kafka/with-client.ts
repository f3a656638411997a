import { AppError, Refusal } from '@/server/errors';
import type { Settings } from '@/server/settings';
import { topicsOf } from '@/server/settings/kafka';
import type { SeenPartition } from '@/server/store/kafka/snapshots';
import { KafkaClient } from './client/client';
import { getOffsetRanges } from './client/offset-ranges';
import { getLayout, partitionsOf, withLeaders } from './client/topics';
import { connectionOptions } from './connection-options';
import { explain } from './problems';

/** For a command: connects for the length of the work, and puts any failure of Kafka as one sentence. */
export async function withKafkaClient<T>(settings: Settings, work: (client: KafkaClient) => Promise<T>): Promise<T> {
  if (settings.KAFKA_BROKERS.length === 0) {
    throw new AppError('bad_setting', 'Set KAFKA_BROKERS, such as 127.0.0.1:9092, to use this command.');
  }
  const client = new KafkaClient({ ...connectionOptions(settings), clientId: 'adpulse-cli' });
  try {
    return await work(client);
  } catch (error) {
    if (error instanceof AppError) throw error;
    const { code, message } = explain(error, settings, { isRetried: false });
    throw new AppError(`kafka_${code}`, message, 502, { cause: error });
  } finally {
    client.close();
  }
}

/** The first and end offsets of the partitions that are counted, as the brokers have them now. */
export function listPartitions(settings: Settings): Promise<SeenPartition[]> {
  return withKafkaClient(settings, async (client) => {
    const layout = await getLayout(client, topicsOf(settings));
    const partitions = partitionsOf(layout);
    const ranges = await getOffsetRanges(client, withLeaders(layout, partitions));
    if (ranges.length === partitions.length) return ranges.map((range) => ({ ...range, owner: null }));
    const sentence = {
      en: 'A partition has no leader, so its end is not known; check the brokers.',
      zh: '有分区没有 leader，无法得知其末尾位置，请检查 broker。',
    };
    throw new Refusal('kafka_no_leader', sentence, 502);
  });
}
