export interface PartitionStatus {
  topic: string;
  partition: number;
  /** The instance that reads it now. */
  owner: string | null;
  /** The next offset to count. */
  storedOffset: number;
  endOffset: number;
  lag: number;
}

/**
 * Why messages can no longer be read: Kafka deleted them (`retention`), their topic was deleted and made again
 * (`recreated`), or the partition became shorter than what had been counted (`truncated`).
 */
export type LossKind = 'retention' | 'recreated' | 'truncated';

export interface KafkaLoss {
  id: number;
  noticedAt: number;
  topic: string;
  partition: number;
  kind: LossKind;
  /** The offset that was to be counted next. */
  fromOffset: number;
  messages: number;
  /** False when `messages` is only a lower bound. */
  exact: boolean;
}

export type KafkaProblemCode = 'unreachable' | 'refused' | 'missing_topic' | 'no_leader' | 'no_reader' | 'failed';

export interface KafkaProblem {
  code: KafkaProblemCode;
  message: string;
}

export interface KafkaStatus {
  partitions: PartitionStatus[];
  lag: number;
  /** The newest first. */
  losses: KafkaLoss[];
  /** Over all losses, also those too old to be listed. */
  lostMessages: number;
  problem: KafkaProblem | null;
}
