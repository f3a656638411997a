import { z } from 'zod';
import { list } from './fields';

export const kafkaSettings = {
  KAFKA_BROKERS: list.default([]),
  KAFKA_TOPICS: list.default(['AdClicked']),
  KAFKA_GROUP_ID: z.string().default('adpulse'),
};
