// The pipeline report in Prometheus's format. Each scrape has a registry of its own, so what is not known is absent.
import { Counter, Gauge, Registry } from 'prom-client';
import { isLagKnown, usesKafka } from '@/lib/monitor';
import type { OutputStatus, PipelineReport } from '@/lib/schemas/pipeline';
import { RULE_NAMES } from '@/lib/rules';
import { version } from '@/package.json';
import type { TrackingLinks } from '@/server/links/tracking-links';
import type { KindFigures } from '@/server/store/corrections/reports';

type Sample = [labels: Record<string, string | number>, value: number];
/** A name that ends in `_total` is a counter. */
type Metric = [name: string, help: string, value: number | null | Sample[]];

export interface StoreFigures extends PipelineReport {
  blockedUsers: number;
  corrections: KindFigures[];
  filteredByRule: Map<string, number>;
}

/** `figures` is null while the database does not answer. */
export async function metricsResponse(
  figures: StoreFigures | null,
  backlog: number,
  links?: TrackingLinks,
): Promise<Response> {
  const registry = new Registry();
  const metrics: Metric[] = [
    ['adpulse_database_up', 'Whether this instance can read its database.', Number(figures !== null)],
    ['adpulse_backlog_lines', 'Lines waiting to be written by this instance.', backlog],
    ...processMetrics(),
    ...(links ? linkMetrics(links) : []),
    ...(figures ? [...storeMetrics(figures), ...correctionMetrics(figures), ...kafkaMetrics(figures)] : []),
    ...(figures?.output ? outputMetrics(figures.output) : []),
  ];
  for (const [name, help, value] of metrics) {
    if (value === null) continue;
    const samples: Sample[] = typeof value === 'number' ? [[{}, value]] : value;
    const options = { name, help, labelNames: Object.keys(samples[0]?.[0] ?? {}), registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [labels, amount] of samples) metric.labels(labels).inc(amount);
  }
  return new Response(await registry.metrics(), { headers: { 'Content-Type': registry.contentType } });
}

/** The client's default set is not used, since its event loop monitor would keep an idle process awake. */
function processMetrics(): Metric[] {
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed } = process.memoryUsage();
  return [
    ['adpulse_build_info', 'The version of this instance.', [[{ version }, 1]]],
    ['process_start_time_seconds', 'When the process started.', Math.round(performance.timeOrigin / 1000)],
    ['process_cpu_seconds_total', 'User and system CPU time.', (user + system) / 1e6],
    ['process_resident_memory_bytes', 'Resident memory.', rss],
    ['nodejs_heap_size_used_bytes', 'JavaScript heap in use by the main thread.', heapUsed],
  ];
}

/** They are this instance's own, since they matter most while the database is down. */
function linkMetrics({ hold, ignored }: TrackingLinks): Metric[] {
  const by = (label: string, values: Record<string, number>): Sample[] =>
    Object.entries(values).map(([name, value]) => [{ [label]: name }, value]);
  const dropped = { click: hold.dropped.clicks, impression: hold.dropped.impressions };
  return [
    ['adpulse_link_held', 'Events of tracking links that this instance has not stored yet.', by('event', hold.held)],
    ['adpulse_link_dropped_total', 'Those that it had no room to hold.', by('event', dropped)],
    ['adpulse_link_ignored_total', 'Users and new labels in links that it did not take.', by('value', ignored)],
  ];
}

function storeMetrics({
  totals,
  rereadLines,
  linesPerSecond,
  batchLines,
  batchMs,
  instances,
  blockedUsers,
  filteredByRule,
  clickLog,
}: StoreFigures): Metric[] {
  const silent = instances.filter((instance) => instance.silent).length;
  return [
    // A counter must never fall, so a line that was read again stays in these and is received a second time.
    ['adpulse_received_total', 'Lines received since the store was made.', totals.received + rereadLines],
    ['adpulse_counted_total', 'Clicks counted.', totals.counted],
    ['adpulse_filtered_total', 'Clicks that a rule refused.', totals.filtered],
    [
      'adpulse_rule_filtered_total',
      'Clicks that each rule refused.',
      RULE_NAMES.map((rule) => [{ rule }, filteredByRule.get(rule) ?? 0]),
    ],
    ['adpulse_rejected_total', 'Lines that could not be read.', totals.rejected + rereadLines],
    ['adpulse_reread_total', 'Rejected lines that were read again.', rereadLines],
    ['adpulse_click_log_bytes', "The size of the click log's packed rows.", clickLog.bytes],
    ['adpulse_fold_unfolded_entries', 'Entries of the click log that are not yet folded.', clickLog.unfolded],
    ['adpulse_fold_lag_seconds', 'How long the oldest unfolded entry has waited.', clickLog.foldLagSeconds],
    ['adpulse_impressions_total', 'Impressions. They are not received.', totals.impressions],
    ['adpulse_skipped_total', 'Lines that were some other event. They are not received.', totals.skipped],
    ['adpulse_blocked_users', 'Users blocked now.', blockedUsers],
    ['adpulse_lines_per_second', 'Lines committed a second, over the last ten seconds.', linesPerSecond],
    ['adpulse_batch_lines', 'Mean size of the latest batches.', batchLines],
    ['adpulse_batch_duration_seconds', 'Mean duration of the latest batches.', batchMs && batchMs / 1000],
    [
      'adpulse_instances',
      'Instances by whether their heartbeats arrive.',
      [
        [{ state: 'alive' }, instances.length - silent],
        [{ state: 'silent' }, silent],
      ],
    ],
  ];
}

function outputMetrics({ unsent, lagSeconds, lost }: OutputStatus): Metric[] {
  return [
    ['adpulse_output_unsent_records', 'Records that wait to be sent to the output topic.', unsent],
    ['adpulse_output_lag_seconds', 'How long the oldest unsent click has waited.', lagSeconds],
    ['adpulse_output_lost_clicks_total', 'Clicks that were pruned before they were sent.', lost],
  ];
}

function correctionMetrics({ corrections }: StoreFigures): Metric[] {
  const byKind = (field: Exclude<keyof KindFigures, 'kind'>): Sample[] =>
    corrections.map((row) => [{ kind: row.kind }, row[field]]);
  return [
    ['adpulse_corrections_total', 'Corrections that were started.', byKind('corrections')],
    ['adpulse_corrected_clicks_total', 'Clicks that corrections changed or took out.', byKind('clicks')],
    ['adpulse_corrections_failed_total', 'Corrections that failed.', byKind('failed')],
    ['adpulse_corrections_unfinished', 'Corrections that are waiting or running.', byKind('unfinished')],
  ];
}

function kafkaMetrics({ kafka, catchUpSeconds, warnings }: StoreFigures): Metric[] {
  const { partitions, problem, lostMessages } = kafka;
  if (!usesKafka(kafka) && lostMessages === 0) return [];
  const each = (field: 'storedOffset' | 'endOffset' | 'lag'): Sample[] | null =>
    orNone(partitions.map((row) => [{ topic: row.topic, partition: row.partition }, row[field]]));
  const owners = partitions.flatMap(({ topic, partition, owner }): Sample[] =>
    owner ? [[{ topic, partition, owner }, 1]] : [],
  );
  const warned = warnings.map(({ topic, code }): Sample => [{ topic: topic ?? '', code }, 1]);
  const known = isLagKnown(kafka);
  return [
    ['adpulse_kafka_up', 'Whether the topics are being read without a problem.', Number(!problem)],
    ['adpulse_kafka_problem', 'What is wrong with Kafka.', problem && [[{ code: problem.code }, 1]]],
    ['adpulse_kafka_warning', 'A doubt about how lines were read in the last day.', orNone(warned)],
    ['adpulse_kafka_stored_offset', 'The next offset to count.', each('storedOffset')],
    ['adpulse_kafka_end_offset', "The partition's end.", known ? each('endOffset') : null],
    ['adpulse_kafka_lag', 'Messages not yet counted.', known ? each('lag') : null],
    ['adpulse_kafka_partition_owner', 'The instance that reads the partition.', orNone(owners)],
    [
      'adpulse_kafka_catch_up_seconds',
      '+Inf when the lag is not shrinking.',
      known ? (catchUpSeconds ?? Infinity) : null,
    ],
    ['adpulse_kafka_lost_messages_total', 'Messages that Kafka dropped before they were counted.', lostMessages],
  ];
}

function orNone(samples: Sample[]): Sample[] | null {
  return samples.length > 0 ? samples : null;
}
