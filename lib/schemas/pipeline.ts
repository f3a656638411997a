// What the pipeline page, /api/v1/pipeline and /metrics show.
import { z } from 'zod';
import { epochMs } from './fields';
import { kafkaStatusSchema, lossSchema, partitionSchema, warningSchema } from './kafka';
import { summarySchema } from './summary';

/** The report's lists, each of which is also a table route. */
export const pipelineRows = {
  partitions: partitionSchema,
  losses: lossSchema.omit({ id: true }),
  instances: z.object({
    name: z.string(),
    role: z.string(),
    version: z.string(),
    startedAt: epochMs,
    seenAt: epochMs,
    silent: z.boolean().describe('It has missed its heartbeats'),
    partitions: z.int(),
    linesPerSecond: z.number(),
    backlog: z.int().describe('Lines waiting to be written'),
    memoryBytes: z.int(),
  }),
  batches: z.object({
    seq: z.int(),
    committedAt: epochMs,
    instance: z.string(),
    source: z.string(),
    ...summarySchema.omit({ impressions: true, skipped: true }).shape,
    durationMs: z.int(),
    // These come last, since a CSV may gain columns only at its end.
    ...summarySchema.pick({ impressions: true, skipped: true }).shape,
  }),
  history: z.object({
    at: epochMs,
    linesPerSecond: z.number(),
    batchLines: z.int().nullable(),
    batchMs: z.int().nullable(),
    lag: z.int().nullable(),
  }),
};

const partitionRowSchema = partitionSchema.extend({
  lagHistory: z.array(z.int().nullable()).describe('The lag at each point of the history'),
});

const clickLogSchema = z.object({
  bytes: z.int().describe('The size of its packed rows'),
  unfolded: z
    .int()
    .describe('Clicks, and counts of impressions, that are not yet folded into the sums. Readers add them'),
  foldLagSeconds: z.int().describe('How long the oldest of those has waited'),
});

const outputSchema = z.object({
  topic: z.string(),
  unsent: z.int().describe('Records that wait to be sent'),
  lagSeconds: z.int().describe('How long the oldest unsent click has waited'),
  lost: z.int().describe('Clicks that were pruned before they were sent'),
  problem: z.string().nullable(),
});

const linkDropsSchema = z.object({ clicks: z.int(), impressions: z.int(), lastAt: epochMs.nullable() });

export const pipelineReportSchema = z.object({
  totals: summarySchema,
  rereadLines: z.int().describe('Rejected lines that were read again, and so are no longer in `totals.rejected`'),
  linesPerSecond: z.number().describe('Received lines, over the last ten seconds'),
  otherLinesPerSecond: z.number().describe('Impressions and skipped lines, over the last ten seconds'),
  batchLines: z.int().nullable().describe('The mean of the latest batches'),
  batchMs: z.int().nullable().describe('The mean of the latest batches'),
  catchUpSeconds: z.int().nullable().describe('Null when the lag is not shrinking or not known'),
  kafka: kafkaStatusSchema.extend({ partitions: z.array(partitionRowSchema) }),
  warnings: z.array(warningSchema).describe('Doubts about how the lines of Kafka topics were read, in the last day'),
  linkDrops: linkDropsSchema.describe('What tracking links took during outages and had no room to hold'),
  clickLog: clickLogSchema,
  output: outputSchema.nullable().describe('Null unless a server has had KAFKA_OUTPUT_TOPIC'),
  instances: z.array(pipelineRows.instances),
  batches: z.array(pipelineRows.batches).describe('The latest, newest first'),
  history: z.array(pipelineRows.history).describe('The last half hour in steps of ten seconds, oldest first'),
});

export type ClickLogStatus = z.infer<typeof clickLogSchema>;
export type OutputStatus = z.infer<typeof outputSchema>;
export type LinkDrops = z.infer<typeof linkDropsSchema>;
export type InstanceRow = z.infer<typeof pipelineRows.instances>;
export type BatchRow = z.infer<typeof pipelineRows.batches>;
export type HistoryPoint = z.infer<typeof pipelineRows.history>;
export type PartitionRow = z.infer<typeof partitionRowSchema>;
export type PipelineReport = z.infer<typeof pipelineReportSchema>;
