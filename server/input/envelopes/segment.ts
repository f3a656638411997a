import { isObject, type JsonObject } from '@/server/input/json/parse-object';
import { type Envelope, firstText, without } from './envelope';

const CALL = /^(?:track|page|screen|identify|group|alias)$/;
const MARKS = ['anonymousId', 'messageId', 'properties', 'traits'];
/** Segment's `channel` is the kind of library that sent the call, and not where the click came from. */
const METADATA = ['type', 'anonymousId', 'messageId', 'channel', 'context', 'integrations', 'receivedAt', 'sentAt'];

const objectIn = (value: unknown): JsonObject => (isObject(value) ? value : {});

/** Only a `track` call can be a click. Its `timestamp` is the device's time, corrected for a wrong clock. */
export const segment: Envelope = (object) => {
  const { type } = object;
  const isCall =
    typeof type === 'string'
      ? CALL.test(type) && MARKS.some((key) => key in object)
      : typeof object.event === 'string' && 'anonymousId' in object && isObject(object.properties);
  if (!isCall) return undefined;
  if (type !== undefined && type !== 'track') return [];
  const context = objectIn(object.context);
  const properties = objectIn(object.properties);
  const timestamp = firstText(object.timestamp, object.originalTimestamp);
  const userId = firstText(object.userId, object.user_id, properties.userId, properties.user_id, object.anonymousId);
  const record = {
    ...without(object, [...METADATA, 'timestamp', 'originalTimestamp']),
    ...(timestamp && { timestamp }),
    ...(userId && { userId }),
    context: {
      ...without(context, ['traits', 'page', 'library', 'device', 'campaign', 'channel']),
      // These names rank below the same fields among the properties.
      traffic_source: objectIn(context.campaign).source,
      utm_campaign: objectIn(context.campaign).name,
      device: objectIn(context.device).type,
      message: { click_id: object.messageId },
    },
  };
  return [{ record, addedTime: firstText(object.receivedAt, object.sentAt) }];
};
