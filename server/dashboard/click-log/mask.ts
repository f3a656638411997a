// What is left of a click for somebody who may not know who made it.
import { createHmac, randomBytes } from 'node:crypto';
import ipaddr from 'ipaddr.js';
import { IP_USER_PREFIX } from '@/lib/click';
import { MASKED_USER_DIGITS, MASKED_USER_PREFIX } from '@/lib/click-log';
import type { LoggedClick } from '@/lib/schemas/click-log';
import type { Days } from '@/lib/views/filter';
import { timesOf } from '@/server/query/from-log';
import { inDays } from '@/server/query/query';
import { ensureSecret, getSecret } from '@/server/store/accounts/secrets';
import { findSubjects } from '@/server/store/dashboard/subjects';
import type { Store } from '@/server/store/store';
import { cutDays } from '@/server/store/terms/book';
import { loadTerms } from '@/server/store/terms/terms';

/** A shorter user id may be part of a click id by chance. */
const DISTINCT_ID_LENGTH = 6;

/** The key that masks the users of one ad during some time. */
interface MaskKey {
  maskedAd: number;
  since: number;
  until: number;
  maskKey: string;
}

/** As a UUID, a key takes 16 bytes in each of the millions of groups of users. */
export const MASK_KEY_COLUMNS = { maskedAd: 'INTEGER', since: 'BIGINT', until: 'BIGINT', maskKey: 'UUID' };

export const JOIN_MASK_KEYS = 'JOIN mask_keys ON ad = maskedAd AND time BETWEEN since AND until';

/** Without the key, nobody can try out ids or addresses to find a user. */
export const MASKED_USER = `'${MASKED_USER_PREFIX}' || left(sha256(maskKey::VARCHAR || userId), ${MASKED_USER_DIGITS})`;

const ipv6Part = (position: number): string => `coalesce(nullif(split_part(ip, ':', ${position}), ''), '0')`;

/** `maskIp` for DuckDB. */
export const NETWORK = `CASE WHEN contains(ip, ':') THEN ${ipv6Part(1)} || ':' || ${ipv6Part(2)} || ':*'
  ELSE rtrim(ip, '0123456789') || '*' END`;

/** Each advertiser has a key of its own, so that two of them cannot tell that they were clicked by the same user. */
export async function loadMaskKeys(store: Store, ads: number[], days: Days): Promise<MaskKey[]> {
  const secret =
    (await store.read((db) => getSecret(db, 'mask_key'))) ??
    (await store.write((db) => ensureSecret(db, 'mask_key', randomBytes(32).toString('hex'))));
  const [subjects, book] = await store.read(
    async (db) => [await findSubjects(db, 'ad', ads), await loadTerms(db)] as const,
  );
  const keys = new Map<string | null, string>();
  function keyOf(advertiser: string | null): string {
    if (!keys.has(advertiser))
      keys.set(
        advertiser,
        createHmac('sha256', secret)
          .update(advertiser ?? '')
          .digest('hex')
          .slice(0, 32),
      );
    return keys.get(advertiser)!;
  }
  return ads.flatMap((ad) =>
    cutDays(days, book.changeDays('advertiser', [ad])).map((part) => {
      const { from, to } = timesOf(store.calendar, inDays(part));
      const advertiser = book.advertiserOf(ad, part.from, subjects.get(ad)!.ad!.advertiser);
      return { maskedAd: ad, since: from, until: to, maskKey: keyOf(advertiser) };
    }),
  );
}

export function maskClick(click: LoggedClick, maskedUser: string): LoggedClick {
  return {
    ...click,
    userId: maskedUser,
    ip: click.ip && maskIp(click.ip),
    // With the network, it would often single out a person, and the same one for every advertiser.
    userAgent: null,
    clickId: click.clickId && maskClickId(click.clickId, click),
    // The name of a file or a topic may hold another advertiser's.
    source: click.source.split(':')[0]!,
  };
}

/** An advertiser needs the click id to match its own records, but some senders make it out of the user or the IP. */
function maskClickId(clickId: string, { userId, ip }: LoggedClick): string {
  const user = userId.startsWith(IP_USER_PREFIX) ? userId.slice(IP_USER_PREFIX.length) : userId;
  let masked = clickId;
  for (const personal of [ip, user]) {
    if (!personal || !masked.includes(personal)) continue;
    masked = masked.replaceAll(personal, (found, at: number, text: string) => {
      const isWithinWord = /[\p{L}\p{N}]/u.test(text.charAt(at - 1) + text.charAt(at + found.length));
      return isWithinWord && found.length < DISTINCT_ID_LENGTH ? found : '*';
    });
  }
  return masked;
}

/** Keeps the network, which is what shows a click farm: three parts of an IPv4 address, and two of an IPv6 one. */
export function maskIp(ip: string): string {
  const address = ipaddr.parse(ip);
  if (address instanceof ipaddr.IPv4) return `${address.octets.slice(0, 3).join('.')}.*`;
  return `${address.toNormalizedString().split(':').slice(0, 2).join(':')}:*`;
}

/** For the evidence file. Keeps at most a third of the id, split between its ends, and does not show its length. */
export function shortenUser(id: string): string {
  const address = id.slice(IP_USER_PREFIX.length);
  if (id.startsWith(IP_USER_PREFIX) && ipaddr.isValid(address)) return IP_USER_PREFIX + maskIp(address);
  const characters = Array.from(id);
  const kept = Math.min(3, Math.floor(characters.length / 6));
  return `${characters.slice(0, kept).join('')}***${characters.slice(characters.length - kept).join('')}`;
}
