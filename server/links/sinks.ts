// Where the records of tracking links go: to the topic when there is one, and otherwise straight to the pipeline.
import { randomUUID } from 'node:crypto';
import type { Click } from '@/lib/click';
import type { ClickReader } from '@/server/input/click-reader';
import { linkRecordReader } from '@/server/input/link-record';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { openGeoIp } from '@/server/regions/geoip';
import type { Runtime } from '@/server/runtime';
import type { Producer, Sequence } from '@/server/sources/kafka/client/producer';
import type { Sink } from './hold';

export function sinkFor(runtime: Runtime): Sink {
  return runtime.settings.KAFKA_BROKERS.length > 0 ? topicSink(runtime) : pipelineSink(runtime);
}

/** A batch that was stored leaves a receipt, as a request with an Idempotency-Key does. */
function pipelineSink({ pipeline, settings }: Runtime): Sink<{ key?: string }> {
  let reader: ClickReader | undefined;
  return {
    batchCharacters: 1_000_000,
    pauseMs: 200,
    async store(batch) {
      reader ??= linkRecordReader(settings, await openGeoIp(settings.GEOIP_DATABASE));
      const key = ((batch.proof ??= {}).key ??= `link:${randomUUID()}`);
      const readings = { clicks: [] as Click[], rejections: [], impressions: new ImpressionCounts(), skipped: 0 };
      for (const record of batch.records) reader.read(Buffer.from(record), readings, 'link');
      await pipeline.submit({ source: 'link', ...readings, receipt: { key, bodyHash: '' } });
    },
  };
}

function topicSink({ settings }: Runtime): Sink<{ sequence?: Sequence }> {
  let producer: Producer | undefined;
  return {
    // Even at three bytes a character, a batch is well under a broker's usual limit of 1 MB.
    batchCharacters: 200_000,
    pauseMs: 20,
    async store(batch) {
      producer ??= new (await import('@/server/sources/kafka/client/producer')).Producer(
        settings,
        settings.KAFKA_TOPICS[0]!,
      );
      await producer.send(batch.records, (batch.proof ??= {}));
    },
    close: () => producer?.close(),
  };
}
