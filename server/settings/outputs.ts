// Where AdPulse sends things by itself, apart from Redis.
import { z } from 'zod';
import { wholeNumber } from './fields';
import { TOPIC, type TopicSettings, topicsOf } from './kafka';

export const outputSettings = {
  KAFKA_OUTPUT_TOPIC: z
    .string()
    .trim()
    .regex(TOPIC, 'must be one topic name (letters, digits, ".", "_" and "-")')
    .optional(),
  EXPORT_FOLDER: z.string().trim().optional(),
  EXPORT_EVERY_MINUTES: wholeNumber(1, 10_080).default(60),
  SMTP_URL: z
    .string()
    .trim()
    .refine(
      (text) => /^smtps?:$/.test(URL.parse(text)?.protocol ?? ''),
      'must look like smtps://user:password@host:465',
    )
    .optional(),
  SMTP_FROM: z.string().trim().includes('@', { error: 'must be an email address' }).optional(),
};

export function checkOutputTopic(
  settings: TopicSettings & { KAFKA_BROKERS: string[]; KAFKA_OUTPUT_TOPIC?: string },
  context: z.RefinementCtx,
): void {
  const topic = settings.KAFKA_OUTPUT_TOPIC;
  const refuse = (message: string): void => context.addIssue({ code: 'custom', path: ['KAFKA_OUTPUT_TOPIC'], message });
  if (topic === undefined) return;
  if (settings.KAFKA_BROKERS.length === 0) refuse('needs KAFKA_BROKERS');
  if (topicsOf(settings).includes(topic))
    refuse('must not be a topic that is read, or each click would be counted again');
}
