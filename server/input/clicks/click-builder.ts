import { type Click, type Impression, IP_USER_PREFIX, UNKNOWN_REGION } from '@/lib/click';
import { DAY_MS } from '@/lib/days';
import { EventColumnHistory } from '@/server/input/events/event-column-history';
import type { OptionNames, ReadOptions } from '@/server/input/options';
import { Problem, quote } from '@/server/input/problem';
import { TimeParser } from '@/server/input/time/time-parser';
import { Warnings } from '@/server/input/warnings';
import type { Region } from '@/server/regions';
import type { GeoIp } from '@/server/regions/geoip';
import { formattedNumberWarning, isFormattedNumber, withoutGuards } from './ids';
import { isPlaceholder } from './placeholders';
import { checkId, isPlainId, readIp, readRegion } from './values';

export interface ReaderOptions extends ReadOptions {
  timeZone: string;
  /** FLAG_NAMES, SETTING_NAMES or PARAMETER_NAMES. */
  names: OptionNames;
  geoIp?: GeoIp;
  /** A file can be fixed and imported again, so it takes no fallback that a stream would take. */
  isFile?: boolean;
  /** What a first pass found, for plain lines whose ids look like times. */
  layout?: 'timeFirst' | 'timeLast';
  /** What a first pass found: the columns with a vague name, such as `type`, that hold events. */
  eventColumns?: string[];
}

/** Builds clicks and impressions from values whose meaning is known, whichever layout they came in. */
export class ClickBuilder {
  readonly times: TimeParser;
  readonly warnings = new Warnings();
  readonly eventHistory: EventColumnHistory;
  private latest = 0;

  constructor(readonly options: ReaderOptions) {
    this.times = new TimeParser(options.timeZone, options);
    this.eventHistory = new EventColumnHistory(options, this.warnings);
  }

  /** More than a day ahead of the clock, which is asked only when the last answer does not settle it. */
  isFuture(time: number): boolean {
    return time > this.latest && time > (this.latest = Date.now() + DAY_MS);
  }

  /** `when` is a time as written, or one that was already parsed. */
  build(
    when: string | number,
    province: string,
    city: string,
    writtenUser: string,
    writtenAd: string,
    address: string,
  ): Click | Problem {
    const time = this.timeOf(when);
    if (typeof time !== 'number') return time;
    const ip = address === '' ? null : readIp(address);
    const user = this.userOf(writtenUser, ip);
    if (user instanceof Problem) return user;
    const ad = this.adOf(writtenAd);
    if (ad instanceof Problem) return ad;
    const region = this.regionOf(province, city, ip);
    if (region instanceof Problem) return region;
    return this.futureProblem(time, when) ?? { time, province: region.province, city: region.city, user, ad, ip };
  }

  buildImpression(
    when: string | number,
    province: string,
    city: string,
    writtenAd: string,
    address: string,
  ): Impression | Problem {
    const time = this.timeOf(when);
    if (typeof time !== 'number') return time;
    const ad = this.adOf(writtenAd);
    if (ad instanceof Problem) return ad;
    const region = this.regionOf(province, city, address === '' ? null : readIp(address));
    if (region instanceof Problem) return region;
    return this.futureProblem(time, when) ?? { time, province: region.province, city: region.city, ad };
  }

  private timeOf(when: string | number): number | Problem {
    const time = typeof when === 'number' ? when : this.times.parse(when);
    return typeof time === 'number' ? time + (this.options.timeShift ?? 0) : time;
  }

  private futureProblem(time: number, when: string | number): Problem | undefined {
    if (!this.isFuture(time)) return undefined;
    const shown = `${quote(`${when}`)} is ${new Date(time).toISOString()}`;
    return new Problem('future_time', `The time ${shown}, more than 24 hours ahead of the clock.`);
  }

  private idOf(what: string, written: string): string | Problem {
    if (isPlainId(written)) return checkId(what, written) ?? written;
    const id = withoutGuards(written);
    if (isFormattedNumber(id)) this.warnings.add('formatted_id', () => formattedNumberWarning(id));
    return checkId(what, id) ?? id;
  }

  private userOf(written: string, ip: string | null): string | Problem {
    const user = this.idOf('user id', written);
    if (user instanceof Problem || !isPlaceholder(user)) return user;
    const cause = `The user id ${quote(user)} is a placeholder that many people share`;
    if (!ip) return new Problem('placeholder_id', `${cause}. Send the real id, or the IP address with it.`);
    this.warnings.add('placeholder_user', () => ({
      en: `${cause}, so such clicks are counted under their IP address.`,
      zh: `用户 ID ${quote(user)} 是许多人共用的占位符，因此这些点击按 IP 地址区分用户。`,
    }));
    return IP_USER_PREFIX + ip;
  }

  private adOf(written: string): string | Problem {
    const ad = this.idOf('ad id', written);
    if (ad instanceof Problem || !isPlaceholder(ad)) return ad;
    return new Problem(
      'placeholder_id',
      `The ad id ${quote(ad)} is a placeholder. Have the sender fill in the real id.`,
    );
  }

  private regionOf(province: string, city: string, ip: string | null): Region | Problem {
    const region = readRegion(province, city);
    const { geoIp } = this.options;
    if (region instanceof Problem || !ip || !geoIp) return region;
    if (region.province !== UNKNOWN_REGION || region.city !== UNKNOWN_REGION) return region;
    const located = readRegion(...geoIp(ip));
    return located instanceof Problem ? region : located;
  }
}
