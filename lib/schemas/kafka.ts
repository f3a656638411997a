import { z } from 'zod';
import type { WarningCode } from '@/lib/input-warnings';
import { epochMs } from './fields';

export const partitionSchema = z.object({
  topic: z.string(),
  partition: z.int(),
  owner: z.string().nullable().describe('The instance that reads it now'),
  storedOffset: z.int().describe('The next offset to count'),
  endOffset: z.int(),
  lag: z.int(),
});

/**
 * Why messages can no longer be read: Kafka deleted them (`retention`), their topic was deleted and made again
 * (`recreated`), or the partition lost messages that had been counted (`truncated`).
 */
export type LossKind = 'retention' | 'recreated' | 'truncated';

/** Why it is not known which of a partition's messages have been counted. */
export type PauseReason = 'not_found' | 'ambiguous' | 'no_fingerprint' | 'replaced' | 'other_partition';

export type KafkaProblemCode =
  | 'unreachable'
  | 'refused'
  | 'missing_topic'
  | 'no_leader'
  | 'no_reader'
  | 'paused'
  | 'stalled'
  | 'throttled'
  | 'registry'
  | 'failed';

/** Later releases may add codes, so the API promises only a text. */
const code = <Code extends string>(): z.ZodType<Code> => z.string() as z.ZodType as z.ZodType<Code>;

export const lossSchema = z.object({
  id: z.int(),
  noticedAt: epochMs,
  topic: z.string(),
  partition: z.int(),
  kind: code<LossKind>(),
  fromOffset: z.int().describe('The offset that was to be counted next'),
  messages: z.int(),
  exact: z.boolean().describe('False means at least that many'),
});

const pauseSchema = z.object({
  topic: z.string(),
  partition: z.int(),
  reason: code<PauseReason>(),
  storedOffset: z.int().describe('The offset that was to be counted next, before the partition changed'),
  lastMessageAt: epochMs.nullable().describe("Kafka's timestamp of the last message counted, if it is known"),
  pausedAt: epochMs,
});

const problemSchema = z.object({ code: code<KafkaProblemCode>(), message: z.string() });

export const warningSchema = z.object({
  topic: z.string().nullable().describe('Null for a note about the whole store'),
  code: code<WarningCode | 'note'>(),
  message: z.string(),
  lines: z.int().nullable().describe('How many lines it has applied to'),
  firstAt: epochMs,
  lastAt: epochMs,
});

export const kafkaStatusSchema = z.object({
  partitions: z.array(partitionSchema),
  lag: z.int(),
  losses: z.array(lossSchema).describe('The newest first'),
  lostMessages: z.int().describe('Over all losses, also those too old to be listed'),
  pauses: z.array(pauseSchema).describe('Partitions that are not read until an operator says where they go on'),
  problem: problemSchema.nullable(),
});

export type PartitionStatus = z.infer<typeof partitionSchema>;
export type KafkaLoss = z.infer<typeof lossSchema>;
export type KafkaPause = z.infer<typeof pauseSchema>;
export type KafkaProblem = z.infer<typeof problemSchema>;
export type KafkaWarning = z.infer<typeof warningSchema>;
export type KafkaStatus = z.infer<typeof kafkaStatusSchema>;
