// A bad value in one of these fields is dropped or cut. It never costs the click.
import { createHash } from 'node:crypto';
import Bowser from 'bowser';
import { LRUCache } from 'lru-cache';
import { MAX_CLICK_ID_LENGTH, MAX_LABEL_LENGTH, MAX_USER_AGENT_LENGTH } from '@/lib/click';
import type { ExtraField } from '@/lib/fields';
import { decodeHexEscapes, decodePercentEscapes } from '@/server/input/text/escapes';
import { withoutGuards } from './ids';
import { isPlaceholder } from './placeholders';
import { isMissing } from './values';

/** A UUID, a hash, an IMEI, a MAC address, or a numbered name such as `device_1234`. */
const DEVICE_ID = /^(?=.*\d)[\da-f:-]{8,}$|\d{7}|^(?=(?:.*\d){4})[\w+/=-]{20,}$|^(?:d|dev|device|did)[_-]?\d+$/i;
const MAX_CACHED_AGENTS = 10_000;

function cleaned(written: string, limit: number): string | undefined {
  if (isMissing(written) || isPlaceholder(written)) return undefined;
  const text = decodeHexEscapes(written).slice(0, limit);
  return text.replace(/[\p{Cc}\p{Cs}]+/gu, ' ').trim() || undefined;
}

export type ReadExtra = (written: string) => string | undefined;

const READERS: Partial<Record<ExtraField, ReadExtra>> = {
  device: readDevice,
  userAgent: readUserAgent,
  clickId: readClickId,
};

export function readerOf(field: ExtraField): ReadExtra {
  return READERS[field] ?? readLabel;
}

function readLabel(written: string): string | undefined {
  return cleaned(decodePercentEscapes(written), MAX_LABEL_LENGTH);
}

function readDevice(written: string): string | undefined {
  const device = readLabel(written);
  return device && !DEVICE_ID.test(device) ? device : undefined;
}

function readUserAgent(written: string): string | undefined {
  return cleaned(written.includes(' ') ? written : decodePercentEscapes(written), MAX_USER_AGENT_LENGTH);
}

/** A long id is hashed, because cutting it could make two different clicks look like one. */
function readClickId(written: string): string | undefined {
  const id = withoutGuards(written);
  if (id.length > MAX_CLICK_ID_LENGTH) return createHash('sha256').update(id).digest('hex');
  return id === '0' ? undefined : cleaned(id, MAX_CLICK_ID_LENGTH);
}

const devices = new LRUCache<string, string>({ max: MAX_CACHED_AGENTS });

/** `desktop`, `mobile`, `tablet`, `tv` or `bot`. */
export function deviceOfUserAgent(userAgent: string): string | undefined {
  let device = devices.get(userAgent);
  if (device === undefined) {
    device = Bowser.getParser(userAgent, true).getPlatformType();
    // The copy frees the larger string that the user agent was a slice of.
    devices.set(structuredClone(userAgent), device);
  }
  return device || undefined;
}
