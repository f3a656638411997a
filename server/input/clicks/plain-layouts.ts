// Lines with no header:  time province city user ad  |  time ip user ad province city  |  user ad province city time
import type { Sentence } from '@/lib/i18n/define-messages';
import { ZH_NAMES } from '@/server/input/options';
import type { Click } from '@/lib/click';
import { Problem, quote } from '@/server/input/problem';
import { BAD_QUOTES, SEPARATORS, splitCells, withoutTrailingBlanks } from '@/server/input/text/cells';
import { FIRST_EPOCH_MS } from '@/server/input/time/time-parser';
import { isRegionName, type Region } from '@/server/regions';
import type { ClickBuilder } from './click-builder';
import { parseFastLine, TIME_DIGITS } from './fast-line-parser';
import { evidenceAgainst } from './layout-evidence';
import { isMissing, readIp, readRegion } from './values';
import { joinNames, joinTimes } from './words';

export const LAYOUTS = {
  timeFirst: 'time,province,city,user,ad',
  withIp: 'time,ip,user,ad,province,city',
  timeLast: 'user,ad,province,city,time',
};
export type Layout = keyof typeof LAYOUTS;

/** Five values with one kind of separator and nothing to trim or unquote, in either order. */
const CLEAN = /^(\w+)([ \t,])([\w'\u4e00-\u9fff]+)\2([\w'\u4e00-\u9fff]+)\2([\w\u4e00-\u9fff'-]+)\2([\w-]+)$/;

/** Every listed region starts with a letter or an escape, so numeric ids need no lookup in the region cache. */
function isWord(text: string): boolean {
  return text.charCodeAt(0) >= 0x41 || text[0] === '%';
}

function listed(province: string, city: string): Region['listed'] {
  if (!isWord(province)) return 'nothing';
  const region = readRegion(province, city);
  return region instanceof Problem ? 'nothing' : region.listed;
}

/** Whether the middle three of five words are whole values, where "Inner" and "Mongolia" would not be. */
function areWholeNames(b: string, c: string, d: string): boolean {
  return isWord(b) ? listed(b, c) === 'city' : !isWord(c) || listed(c, d) === 'city';
}

export class PlainLayouts {
  /** Lines by the layout that they showed, for a first pass. `either` showed none. */
  readonly seen = { timeFirst: 0, withIp: 0, timeLast: 0, either: 0 };
  /** Lines that had a layout's shape and no listed region to confirm it. */
  byShapeAlone = 0;
  /** The separator of the last line that had a layout. */
  separator = '';
  /** False when an option changes what the plain five-column line means. */
  readonly hasFastPath: boolean;

  constructor(private readonly builder: ClickBuilder) {
    const { columns, timeFormat, timeShift, clickWhen, anonymousUser, adId, costUnit, holds } = builder.options;
    const changesLine = columns || timeFormat || timeShift || clickWhen || anonymousUser?.length || adId || costUnit;
    this.hasFastPath = !changesLine && holds !== 'conversions';
  }

  readFast(text: string): Click | undefined {
    const click = this.hasFastPath ? parseFastLine(text) : undefined;
    if (!click || this.builder.isFuture(click.time)) return undefined;
    this.seen.timeFirst++;
    this.separator = text[TIME_DIGITS]!;
    return click;
  }

  read(text: string, declared?: string): Click | Problem {
    if (this.builder.options.holds === 'conversions') return this.needsNames();
    const click = this.readAnyLayout(text, declared);
    const { options, warnings } = this.builder;
    if (!(click instanceof Problem)) this.builder.addCost(click, undefined);
    if (options.clickWhen && !(click instanceof Problem)) {
      const { clickWhen, columns } = options.names;
      warnings.add('condition_not_applied', () => ({
        en: `${clickWhen} cannot apply to lines with no header. Name their columns with ${columns}, or do not set ${clickWhen} for them.`,
        zh: `${ZH_NAMES.clickWhen}不能用于没有表头的行。请填写${ZH_NAMES.columns}，或清空${ZH_NAMES.clickWhen}。`,
      }));
    }
    return click;
  }

  private readAnyLayout(text: string, declared?: string): Click | Problem {
    const clean = declared ? null : CLEAN.exec(text);
    if (clean && (clean[2] !== ' ' || areWholeNames(clean[3]!, clean[4]!, clean[5]!))) {
      const click = this.readFive(clean[1]!, clean[3]!, clean[4]!, clean[5]!, clean[6]!);
      this.separator = clean[2]!;
      if (click) return click;
    }
    let problem: Problem | undefined;
    let most = 1;
    for (const separator of declared ? [declared] : SEPARATORS) {
      if (!text.includes(separator)) continue;
      const cells = separator === ' ' ? wordsOf(text) : splitCells(text, separator);
      if (!cells) problem ??= BAD_QUOTES;
      if (!cells || (separator === ' ' && most >= 5)) continue;
      most = Math.max(most, cells.length);
      const click = this.readCells(cells);
      if (!click) continue;
      this.separator = separator;
      return click;
    }
    return (most < 5 && problem) || this.unknown(most);
  }

  /** Undefined when the cells have the shape of no layout. */
  private readCells(all: string[]): Click | Problem | undefined {
    const cells = withoutTrailingBlanks(all, 5);
    const [a = '', b = '', c = '', d = '', e = '', f = ''] = cells;
    if (cells.length < 4 || cells.length > 6) return undefined;
    const hasIp = readIp(b) !== null;
    // With no address and no city, the layout with an IP has five cells too, and ids where a city and a user would be.
    const lacksIp =
      isMissing(b) &&
      !isMissing(c) &&
      !isRegionName(c) &&
      (listed(e, '') !== 'nothing' || (e === '' && all.length > 5));
    if (!hasIp && !lacksIp && cells.length === 5) return this.readFive(a, b, c, d, e);
    if (!hasIp && !isMissing(b)) {
      const meant = cells.length === 6 && /^\d+\.\d+\.[\d.]*$|:.*:/.test(b);
      return meant ? new Problem('bad_ip', `${quote(b)} is not an IP address.`) : undefined;
    }
    // Regions where the ids should be, or a lone last value that is no province, mean some other order.
    if (listed(c, d) !== 'nothing' && listed(e, f) === 'nothing') return undefined;
    if (all.length < 6 && (!hasIp || (e !== '' && listed(e, '') === 'nothing'))) return undefined;
    // A short line may lack an id instead of its regions, as "100984 Beijing Beijing" does.
    if (all.length < 6 && (isRegionName(c) || isRegionName(d))) return undefined;
    this.seen.withIp++;
    return this.builder.build(a, e, f, c, d, b);
  }

  private readFive(a: string, b: string, c: string, d: string, e: string): Click | Problem | undefined {
    const byShapeBefore = this.byShapeAlone;
    const layout = this.layoutOf(a, b, c, d, e);
    if (!layout) return undefined;
    this.seen[layout]++;
    if (layout !== 'either') {
      const [time, province, city, user, ad] = layout === 'timeFirst' ? [a, b, c, d, e] : [e, c, d, a, b];
      const click = this.builder.build(time, province, city, user, ad, '');
      const isUnconfirmed = this.byShapeAlone > byShapeBefore && !(click instanceof Problem);
      if (isUnconfirmed) this.checkValues(layout, evidenceAgainst(province, city, user, ad));
      return click;
    }
    const [first, last] = [quote(a), quote(e)];
    return new Problem('ambiguous_layout', {
      en: `Both ${first} and ${last} could be the time. Set ${this.builder.options.names.columns} to ${LAYOUTS.timeFirst} or ${LAYOUTS.timeLast}.`,
      zh: `${first} 和 ${last} 都可能是时间。请把${ZH_NAMES.columns}设为 ${LAYOUTS.timeFirst} 或 ${LAYOUTS.timeLast}。`,
    });
  }

  private checkValues(layout: Layout, evidence: Sentence | undefined): void {
    if (!evidence) return;
    const { options, warnings } = this.builder;
    warnings.add('doubtful_layout', () => ({
      en: `Lines with no header were read as ${LAYOUTS[layout]}, but ${evidence.en}. Name the columns with ${options.names.columns}, as in time,user,ad,event,device.`,
      zh: `没有表头的行按 ${LAYOUTS[layout]} 解析，但 ${evidence.zh}。请填写${ZH_NAMES.columns}，如 time,user,ad,event,device。`,
    }));
  }

  /** Listed regions are the best evidence, since an id can look like a time and a time can be damaged. */
  private layoutOf(a: string, b: string, c: string, d: string, e: string): Layout | 'either' | undefined {
    if (listed(b, c) !== 'nothing') return 'timeFirst';
    const late = listed(c, d);
    if (late === 'city') return 'timeLast';
    // Regions at either end: no layout, though it has the shape of one.
    if (listed(a, b) === 'city' || listed(d, e) === 'city') return undefined;
    const [first, last] = [this.timeScore(a), this.timeScore(e)];
    if (first + last === 0) return undefined;
    if (late === 'nothing') this.byShapeAlone++;
    if (first === last && isMissing(b) !== isMissing(d)) return isMissing(b) ? 'timeFirst' : 'timeLast';
    if (this.builder.options.layout) return this.builder.options.layout;
    if (first !== last) return first > last ? 'timeFirst' : 'timeLast';
    if (late === 'province' && !isWord(b)) return 'timeLast';
    return late === 'nothing' && isRegionName(c) && !isRegionName(d) ? 'timeFirst' : 'either';
  }

  /** 3 for a written date, 2 for a number that could be a click's time, 1 for a time that will be rejected, else 0. */
  private timeScore(text: string): number {
    if (text.length < 8) return 0;
    const time = this.builder.times.read(text);
    if (typeof time !== 'number') return time.reason === 'ambiguous_date' ? 3 : 1;
    if (Number.isNaN(time)) return 0;
    if (Number.isNaN(+text)) return 3;
    return time >= FIRST_EPOCH_MS && !this.builder.isFuture(time) ? 2 : 1;
  }

  private needsNames(): Problem {
    const { columns, map } = this.builder.options.names;
    return new Problem('unknown_layout', {
      en: `A conversion must be JSON or have a header, such as time,user,order_id,value. Name the columns by their order with ${columns}, or by their header with ${map}.`,
      zh: `转化必须是 JSON，或带有“时间,用户ID,订单号,金额”这样的表头。请在${ZH_NAMES.columns}中按顺序指定各列，或在${ZH_NAMES.map}中按表头指定。`,
    });
  }

  private unknown(fields: number): Problem {
    const { columns, map } = this.builder.options.names;
    const count = fields === 1 ? '1 field' : `${fields} fields`;
    return new Problem('unknown_layout', {
      en: `The line has ${count} and fits no known layout, such as "time province city user ad". Name the columns by their order with ${columns}, or by their header with ${map}.`,
      zh: `这一行有 ${fields} 个字段，不符合“时间 省份 城市 用户 广告”等已知格式。请在${ZH_NAMES.columns}中按顺序指定各列，或在${ZH_NAMES.map}中按表头指定。`,
    });
  }
}

function wordsOf(text: string): string[] | undefined {
  const words = splitCells(text, ' ');
  if (!words) return undefined;
  const timed = joinTimes(words);
  const named = joinNames(timed);
  // Ids such as "li" and "shui" can spell a city, so five words stay five unless their second and third are one name.
  const cells = timed.length === 5 && named.length < 5 && listed(timed[1]!, timed[2]!) !== 'nothing' ? timed : named;
  // Two spaces in a row stand around an empty value when the line is short without it.
  if (cells.length >= 5 || !text.includes('  ')) return cells;
  const strict = joinNames(joinTimes(text.trim().split(' ')));
  return strict.length === 5 && (strict[1] !== '' || listed(strict[2]!, strict[3]!) !== 'city') ? strict : cells;
}
