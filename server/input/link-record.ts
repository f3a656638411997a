// What a tracking link writes for a click or an impression. It is a JSON line as any sender might write it, with a
// first key that marks it: a topic's own options, such as KAFKA_MAP or KAFKA_TIME_SHIFT, do not apply to it.
import type { GeoIp } from '@/server/regions/geoip';
import { ClickReader } from './click-reader';
import { readOptionsIn, SETTING_NAMES } from './options';

export interface LinkEvent {
  event: 'click' | 'impression';
  time: number;
  adId: string;
  ip: string | undefined;
  userAgent: string | undefined;
  channel: string | undefined;
  campaign: string | undefined;
  slot: string | undefined;
  userId?: string;
  clickId?: string;
}

const START = '{"adpulseLink":1,';
const START_BYTES = Buffer.from(START);

export function writeLinkRecord(event: LinkEvent): string {
  return START + JSON.stringify(event).slice(1);
}

export function isLinkRecord(bytes: Buffer): boolean {
  return bytes[2] === START_BYTES[2] && START_BYTES.equals(bytes.subarray(0, START_BYTES.length));
}

export function linkRecordReader(settings: Parameters<typeof readOptionsIn>[1], geoIp: GeoIp | undefined): ClickReader {
  // A site that signs the user 0 means a real user.
  return new ClickReader({ ...readOptionsIn({ anonymousUser: [] }, settings), names: SETTING_NAMES, geoIp });
}
