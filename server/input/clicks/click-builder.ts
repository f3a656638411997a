import { type Click, type Impression, IP_USER_PREFIX, MAX_COST, UNKNOWN_REGION } from '@/lib/click';
import { DAY_MS } from '@/lib/days';
import type { RecordKind } from '@/lib/fields';
import { readAmount } from '@/server/input/amounts';
import { OrderHistory, type OrderLessons } from '@/server/input/conversions/order-history';
import { EventColumnHistory } from '@/server/input/events/event-column-history';
import { type OptionNames, type StoreReadOptions, ZH_NAMES } from '@/server/input/options';
import { Problem, quote } from '@/server/input/problem';
import { TimeParser } from '@/server/input/time/time-parser';
import { Warnings } from '@/server/input/warnings';
import type { Region } from '@/server/regions';
import type { GeoIp } from '@/server/regions/geoip';
import { formattedNumberWarning, isFormattedNumber, withoutGuards } from './ids';
import { isPlaceholder } from './placeholders';
import { checkId, isMissing, isPlainId, readIp, readRegion } from './values';
import { isAnonymousId, MIN_ADDRESSES_OF_MANY, UserZero } from './visitors';

export interface ReaderOptions extends StoreReadOptions, OrderLessons {
  /** Clicks, unless it is given. */
  holds?: RecordKind;
  /** FLAG_NAMES, SETTING_NAMES or PARAMETER_NAMES. */
  names: OptionNames;
  geoIp?: GeoIp;
  /** For a source that makes a reader for each text. */
  userZero?: UserZero;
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
  readonly orders: OrderHistory;
  /** Whether some click has had a cell for its cost, even an empty one. */
  hasSeenCostColumn = false;
  private latest = 0;
  private userZero: UserZero | undefined;

  constructor(readonly options: ReaderOptions) {
    this.times = new TimeParser(options.timeZone, options);
    this.eventHistory = new EventColumnHistory(options, this.warnings);
    this.orders = new OrderHistory(options, this.warnings);
  }

  /** The options to read the text again with, when its later lines have shown how to read the earlier ones. */
  get revisedOptions(): ReaderOptions | undefined {
    const { options, eventHistory } = this;
    if (eventHistory.learnedLate && !options.eventColumns)
      return { ...options, eventColumns: eventHistory.eventColumns };
    const { lessons } = this.orders;
    return lessons && { ...options, ...lessons };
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
    const click = { time, province: region.province, city: region.city, user, ad, ip };
    if (user === '0') this.checkUserZero(click);
    return this.futureProblem(time, when) ?? click;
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

  /** `written` is undefined when the line has no column or key for the cost. */
  addCost(click: Click, written: string | undefined): Problem | undefined {
    const { costUnit, store, map, names } = this.options;
    if (costUnit === undefined) return undefined;
    if (written === undefined) {
      const key = quote(map?.cost ?? 'cost');
      return void this.warnings.add('missing_cost_key', () => ({
        en: `Some clicks have no ${key}, so they have no cost of their own. If the cost has another name, give that in ${names.map}.`,
        zh: `有些点击没有 ${key}，因此没有自带费用。如果费用字段另有名称，请在${ZH_NAMES.map}中指定。`,
      }));
    }
    this.hasSeenCostColumn = true;
    if (isMissing(written)) return undefined;
    const cost = readAmount(written, { currency: store?.currency ?? 'CNY', unit: BigInt(costUnit) });
    if (typeof cost !== 'bigint') return new Problem('bad_amount', cost);
    if (cost <= MAX_COST) return void (click.cost = Number(cost));
    const limit = (MAX_COST / 1_000_000).toLocaleString('en');
    return new Problem('bad_amount', {
      en: `The cost ${quote(written)} comes to more than ${limit}, the limit for one click. Check ${names.costUnit}.`,
      zh: `费用 ${quote(written)} 折算后超过单次点击的上限 ${limit}。请检查${ZH_NAMES.costUnit}。`,
    });
  }

  /** The time of a conversion. */
  pastTimeOf(when: string | number): number | Problem {
    const time = this.timeOf(when);
    return typeof time === 'number' ? (this.futureProblem(time, when) ?? time) : time;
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

  idOf(what: string, written: string): string | Problem {
    if (isPlainId(written)) return checkId(what, written) ?? written;
    const id = withoutGuards(written);
    if (isFormattedNumber(id)) this.warnings.add('formatted_id', () => formattedNumberWarning(id));
    return checkId(what, id) ?? id;
  }

  private userOf(written: string, ip: string | null): string | Problem {
    const user = this.idOf('user id', written);
    if (user instanceof Problem) return user;
    const isAnonymous = isAnonymousId(user) || this.options.anonymousUser?.includes(user);
    if (!isAnonymous && !isPlaceholder(user)) return user;
    const cause = `The user id ${quote(user)} is a placeholder that many people share`;
    if (!ip && isAnonymous) {
      this.warnings.add('anonymous_user', () => ({
        en: `${cause}. With no IP address, its clicks count as those of one user, who may be blocked. Send the address too.`,
        zh: `用户 ID ${quote(user)} 由许多人共用。没有 IP 地址时，这些点击计为同一个用户，该用户可能被封禁。请同时提供 IP 地址。`,
      }));
      return user;
    }
    if (!ip) return new Problem('placeholder_id', `${cause}. Send the real id, or the IP address with it.`);
    this.warnings.add('placeholder_user', () => ({
      en: `${cause}, so such clicks are counted under their IP address.`,
      zh: `用户 ID ${quote(user)} 是许多人共用的占位符，因此这些点击按 IP 地址区分用户。`,
    }));
    return IP_USER_PREFIX + ip;
  }

  private checkUserZero(click: Click): void {
    const { anonymousUser, store, userZero, names } = this.options;
    if (anonymousUser || !store) return;
    if (!(this.userZero ??= userZero ?? new UserZero(store.timeZone, store.dailyCap)).add(click)) return;
    this.warnings.add('doubtful_user', () => ({
      en: `The user 0 passes the daily cap and comes from ${MIN_ADDRESSES_OF_MANY} or more addresses. If 0 stands for visitors who have not signed in, set ${names.anonymousUser} to 0. If it is a real user, set it to -.`,
      zh: `用户 0 超过了每日上限，且来自至少 ${MIN_ADDRESSES_OF_MANY} 个 IP 地址。如果 0 代表未登录的访客，请把${ZH_NAMES.anonymousUser}设为 0；如果它是真实用户，请设为 -。`,
    }));
  }

  adOf(written: string): string | Problem {
    const ad = this.idOf('ad id', written);
    if (ad instanceof Problem) return ad;
    const { adId, names } = this.options;
    if (adId !== undefined && written !== adId && ad !== adId) {
      this.warnings.add('ad_id_not_applied', () => ({
        en: `A line names the ad ${quote(ad)}, so ${names.adId} does not apply to it. Leave that out, or say that no column is the ad with ad=- in ${names.map}.`,
        zh: `有一行的广告是 ${quote(ad)}，${ZH_NAMES.adId}对它不起作用。请清空该选项，或在${ZH_NAMES.map}中填写 ad=- 表示没有广告列。`,
      }));
    }
    if (!isPlaceholder(ad)) return ad;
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
