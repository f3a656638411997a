import { type Click, type Impression, IP_USER_PREFIX, MAX_REGION_LENGTH } from '@/lib/click';
import { CORE_NAMES, EXTRA_NAMES, type ExtraField } from '@/lib/fields';
import { ConversionColumns } from '@/server/input/conversions/conversion-columns';
import type { RowContext } from '@/server/input/envelopes/envelope';
import { EventColumns } from '@/server/input/events/event-columns';
import { type Field, FIELDS, NO_COLUMN, type ReadOptions, REQUIRED_FIELDS, ZH_NAMES } from '@/server/input/options';
import { ConversionProblem, Problem, quote } from '@/server/input/problem';
import { ImpressionReading, type LineResult, type Reading, SKIPPED } from '@/server/input/reading';
import { isProvinceName } from '@/server/regions';
import { separateRegion } from '@/server/regions/written-region';
import type { ClickBuilder } from './click-builder';
import {
  disagreementIn,
  findColumns,
  type FoundColumns,
  type Header,
  isFallback,
  isForwardedName,
  isSpare,
  rankedColumns,
  valueOf,
} from './header-names';
import { deviceOfUserAgent, type ReadExtra, readerOf } from './optional-fields';
import { TimeColumns } from './time-columns';
import { isMissing, readIp } from './values';
import { forwardedVisitor, isPrivate } from './visitors';

/** A bad value in one of these rejects the line. */
const STRICT_FIELDS = [...CORE_NAMES, 'cost'] as const;
const NO_CONTEXT: RowContext = {};
const PLACE_NAME = /prov|region|state(?!ment)|area|geo(?!ip)|location|district|place$|[省区]|地[域点址]|属地|位置/i;
/** A number of up to nine bytes in Base64. */
const ENCODED_NUMBER = /^(?:[A-Za-z\d+/]{4}){0,2}(?:[A-Za-z\d+/][AQgw]==|[A-Za-z\d+/]{3}=)$/;

/** A click's own row may say that it led to a conversion. */
const CONVERSION_FLAG = /^(?:is|has|did)[^a-z]|^(?:is|has|did)?(?:conver|attributed|purchased)|是否/i;

export type RowColumns = NamedColumns | ConversionColumns;

/** The reader of the rows under a header, for the kind of record that the source holds. */
export function columnsOf(
  builder: ClickBuilder,
  header: Header,
  map: ReadOptions['map'],
  kind?: 'column' | 'key',
): RowColumns {
  return new (builder.options.holds === 'conversions' ? ConversionColumns : NamedColumns)(builder, header, map, kind);
}

/** Reads rows whose columns have names: from a header, from JSON keys, from a query string or from the columns option. */
export class NamedColumns {
  readonly names: string[];
  readonly ownCount: number;
  /** Why no row of a table can be read with these names, if so. */
  readonly problem: Problem | undefined;
  /** Set when a table that could have held only impressions turns out to hold a click, and has no user. */
  lateProblem: Problem | undefined;
  /** The fields that have a column. */
  readonly found: Field[];
  /** The columns in which a JSON value that is neither text nor a number is an error, and not a wrong guess. */
  readonly checked: number[];
  /** Reads the rows that the condition for conversions names. */
  readonly conversions: ConversionColumns | undefined;
  private readonly columns: FoundColumns;
  private readonly times: TimeColumns;
  private readonly events: EventColumns;
  private readonly contested: Record<'click' | 'impression', Field[]>;
  /** Ids such as `anonymous_id`, for a row whose own user id is empty. */
  private readonly spareUsers: number[];
  /** The column of X-Forwarded-For. */
  private readonly forwarded: number | undefined;
  private firstRow: string[] | undefined;
  /** Only those that have a column, each with its columns from best to worst. */
  private readonly extras: { field: ExtraField; columns: number[]; read: ReadExtra }[];

  constructor(
    private readonly builder: ClickBuilder,
    header: Header,
    private readonly map: ReadOptions['map'],
    private readonly kind: 'column' | 'key' = 'column',
  ) {
    this.names = header.names;
    this.ownCount = header.ownCount;
    const columns = (this.columns = findColumns(header, map));
    const { fields, meanings } = columns;
    this.times = new TimeColumns(builder, header.names, columns);
    this.events = new EventColumns(builder, header, columns, map, kind === 'column');
    this.found = FIELDS.filter((field) => this.nameOf(field) !== undefined);
    const isWeakGuess = (field: Field): boolean => {
      const meaning = map?.[field] ? undefined : meanings[fields[field][0] ?? -1];
      return meaning !== undefined && isFallback(meaning) && field !== 'user' && field !== 'ad';
    };
    this.checked = STRICT_FIELDS.flatMap((field) => (isWeakGuess(field) ? [] : fields[field]));
    const contested = (['province', 'city', 'user', 'ad', 'cost'] as const).filter(
      (field) => fields[field].length > 1 && !isWeakGuess(field),
    );
    this.contested = {
      click: contested,
      impression: contested.filter((field) => field !== 'user' && field !== 'cost'),
    };
    if (builder.options.conversionWhen) this.conversions = new ConversionColumns(builder, header, map, kind);
    this.spareUsers = map?.user ? [] : rankedColumns(columns, 'user').filter((at) => isSpare(meanings[at]!));
    const forwarded = header.names.slice(0, header.ownCount).flatMap((name, at) => (isForwardedName(name) ? at : []));
    this.forwarded = map?.ip
      ? undefined
      : (forwarded.find((at) => /forwarded/i.test(header.names[at]!)) ?? forwarded[0]);
    this.extras = EXTRA_NAMES.map((field) => ({
      field,
      columns: map?.[field] ? fields[field] : rankedColumns(columns, field),
      read: readerOf(field),
    })).filter((extra) => extra.columns.length > 0);
    // One JSON object may leave out an optional key; a table's header speaks for every row.
    const named = kind === 'column' ? FIELDS.filter((field) => map?.[field] && map[field] !== NO_COLUMN) : [];
    const mayLackUser = this.events.column !== undefined && this.missing([...named, 'time', 'ad']) === undefined;
    this.problem = mayLackUser ? undefined : this.missing([...named, ...REQUIRED_FIELDS]);
    if (kind === 'column') this.problem ??= this.missingCondition;
  }

  nameOf(field: Field): string | undefined {
    return this.names[(field === 'event' ? this.events.column : this.columns.fields[field][0]) ?? -1];
  }

  /** How many of the time, the regions, the ids and the address have a column. */
  get coreFieldCount(): number {
    return CORE_NAMES.filter((field) => this.found.includes(field)).length;
  }

  /** The keys are a record's own, and not those of an envelope or a list around it. */
  get isRecord(): boolean {
    const { conversions } = this;
    return this.found.includes('ad') || (conversions?.condition?.column !== undefined && conversions.isRecord);
  }

  get lacksField(): boolean {
    return this.missing(REQUIRED_FIELDS) !== undefined || this.conversions?.lacksField === true;
  }

  /** The unused columns whose name or first value suggests a region. */
  get possibleProvinces(): string[] {
    const { meanings, mapped } = this.columns;
    return this.names.slice(0, this.ownCount).filter((name, index) => {
      if (meanings[index] || mapped.includes(index)) return false;
      const value = (this.firstRow?.[index] ?? '').slice(0, MAX_REGION_LENGTH);
      return PLACE_NAME.test(name) || isProvinceName(separateRegion(value, '')[0]);
    });
  }

  /** The columns without which a row cannot be read. */
  get needed(): number[] {
    const own = STRICT_FIELDS.flatMap((field) => this.columns.fields[field]);
    return [...own, ...this.events.deciding, ...[this.conversions?.condition?.column ?? []].flat()];
  }

  get missingCondition(): Problem | undefined {
    return this.events.missingCondition ?? this.conversions?.missingCondition;
  }

  get hasDateColumn(): boolean {
    return this.times.hasDateColumn;
  }

  read(cells: string[], context: RowContext = NO_CONTEXT): LineResult {
    if (this.problem && this.kind === 'column') return this.problem;
    if (this.conversions?.condition?.passes(cells)) return this.readConversion(this.conversions, cells, context);
    return context.change?.isUpdate ? SKIPPED : this.readClick(cells, context);
  }

  private readConversion(conversions: ConversionColumns, cells: string[], context: RowContext): LineResult {
    const read = conversions.readNamed(cells, context);
    const conversion: Reading = read instanceof Problem ? new ConversionProblem(read.reason, read.sentence) : read;
    const column = conversions.condition!.column!;
    const hasTwoTimes = this.nameOf('time') !== conversions.nameOf('time') && this.events.column === undefined;
    const isClickToo =
      this.events.saysClick(cells, context) ??
      (CONVERSION_FLAG.test(this.names[column]!) ||
        (hasTwoTimes && !isMissing(valueOf(this.columns.fields.time, cells))));
    return isClickToo && !context.change?.isUpdate
      ? ([] as Reading[]).concat(this.readClick(cells, context), conversion)
      : conversion;
  }

  private readClick(cells: string[], context: RowContext): LineResult {
    const { fields } = this.columns;
    this.firstRow ??= structuredClone(cells.map((cell) => cell.slice(0, MAX_REGION_LENGTH)));
    const ad = fields.ad.length > 0 ? valueOf(fields.ad, cells) : (this.builder.options.adId ?? '');
    if (context.change?.hasConnectTypes) this.checkEncoded(ad);
    if (context.request && isMissing(ad)) return SKIPPED;
    const event = this.events.judge(cells, context, !isMissing(ad));
    if (event === 'other') return SKIPPED;
    const needsUser = event !== 'impression' && !context.request;
    const contested = event === 'impression' ? this.contested.impression : this.contested.click;
    const problem =
      this.missingFor(needsUser, context) ??
      disagreementIn(this.names, this.columns, contested, cells, this.builder.options.names);
    if (problem) return problem;
    const time = this.times.read(cells, context);
    if (time instanceof Problem) return time;
    const [province, city, ip] = [valueOf(fields.province, cells), valueOf(fields.city, cells), this.addressIn(cells)];
    if (event === 'impression') {
      const impression = this.builder.buildImpression(time, province, city, ad, ip);
      if (impression instanceof Problem) return impression;
      this.addExtras(impression, cells);
      return new ImpressionReading(impression);
    }
    const own = valueOf(fields.user, cells);
    const user = isMissing(own) && this.spareUsers.length > 0 ? valueOf(this.spareUsers, cells) : own;
    if (context.change?.hasConnectTypes) this.checkEncoded(user);
    const address = context.request && isMissing(user) ? readIp(ip) : null;
    const click = this.builder.build(time, province, city, address ? IP_USER_PREFIX + address : user, ad, ip);
    if (click instanceof Problem) return click;
    const badCost = this.builder.addCost(click, fields.cost.length > 0 ? valueOf(fields.cost, cells) : undefined);
    if (badCost) return badCost;
    if (context.request && click.user.startsWith(IP_USER_PREFIX))
      this.checkAddress(click, cells, context.request.passesAddress);
    this.addExtras(click, cells);
    return event === 'both' ? [new ImpressionReading(click), click] : click;
  }

  /** Anyone can send X-Forwarded-For, so it is believed only when the peer is a proxy on a private network. */
  private addressIn(cells: string[]): string {
    const written = valueOf(this.columns.fields.ip, cells);
    const forwarded = this.forwarded === undefined ? '' : (cells[this.forwarded] ?? '');
    if (isMissing(forwarded)) return written;
    const peer = readIp(written);
    return (peer && !isPrivate(peer) ? peer : forwardedVisitor(forwarded)) ?? written;
  }

  /** For a request that is counted under its address. */
  private checkAddress({ ip }: Click, cells: string[], passesAddress: boolean): void {
    if (!ip || this.map?.ip) return;
    const forwarded = forwardedVisitor(cells[this.forwarded ?? -1] ?? '');
    if (!passesAddress && (forwarded ? forwarded === ip : !isPrivate(ip))) return;
    const column = passesAddress ? 'ip' : forwarded ? quote(this.names[this.forwarded!]!).slice(1, -1) : undefined;
    const { warnings, options } = this.builder;
    warnings.add('shared_address', () => ({
      en: `Requests with no user id count as one user for each address, and theirs may be a proxy's. If another field has the visitor's address, name it with ${options.names.map}, as in ip=${column ?? 'NAME'}.`,
      zh: `没有用户 ID 的请求按 IP 地址区分用户，而该地址可能属于代理服务器。如果访客的地址在另一个字段中，请在${ZH_NAMES.map}中指定，如 ip=${column ?? '字段名'}。`,
    }));
  }

  /** Without its schema, a decimal from Debezium cannot be told from a text. */
  private checkEncoded(id: string): void {
    if (!ENCODED_NUMBER.test(id)) return;
    const isNamed = this.map?.ad !== undefined && this.map.user !== undefined;
    const { warnings, options } = this.builder;
    warnings.add(isNamed ? 'formatted_id' : 'encoded_id', () => ({
      en: `Some ids look like numbers in Base64. Give Debezium decimal.handling.mode=string, or name the columns of both the user and the ad with ${options.names.map} to keep the ids as they are.`,
      zh: `有些 ID 像是 Base64 编码的数字。请为 Debezium 设置 decimal.handling.mode=string；如要按原样保留，请在${ZH_NAMES.map}中同时指定 user 和 ad 的列。`,
    }));
  }

  private missingFor(needsUser: boolean, { addedTime }: RowContext): Problem | undefined {
    const { time, user, ad } = this.columns.fields;
    const hasTime = time.length > 0 || (addedTime !== undefined && !this.map?.time);
    const hasAd = ad.length > 0 || this.builder.options.adId !== undefined;
    if (hasTime && hasAd && (user.length > 0 || !needsUser)) return undefined;
    const needed = REQUIRED_FIELDS.filter((field) => (field === 'time' ? !hasTime : field === 'ad' || needsUser));
    return (this.lateProblem = this.missing(needed));
  }

  private missing(needed: readonly Field[]): Problem | undefined {
    const { map, kind, names } = this;
    const isGiven = (field: Field): boolean =>
      field === 'ad' && this.builder.options.adId !== undefined && (map?.ad ?? NO_COLUMN) === NO_COLUMN;
    const missing = [...new Set(needed)].filter((field) => this.columns.fields[field].length === 0 && !isGiven(field));
    if (missing.length === 0) return undefined;
    const wanted = missing.map((field) => (map?.[field] ? `${field} (${quote(map[field])})` : field));
    const among = quote(names.join(', '), 200);
    const example = (name: string): string => missing.map((field) => `${field}=${name}`).join(',');
    const optionNames = this.builder.options.names;
    const [orAd, orAdZh] = missing.includes('ad')
      ? [
          ` If all rows are of one ad, name that with ${optionNames.adId}.`,
          `如果所有行都属于同一个广告，请填写${ZH_NAMES.adId}。`,
        ]
      : ['', ''];
    return new Problem('missing_column', {
      en: `There is no ${kind} for ${wanted.join(' or ')} among ${among}. Name it with ${optionNames.map}, as in ${example('NAME')}.${orAd}`,
      zh: `在 ${among} 中找不到 ${wanted.join('、')} 对应的列。请在${ZH_NAMES.map}中指定，如 ${example('列名')}。${orAdZh}`,
    });
  }

  private addExtras(into: Impression & Partial<Click>, cells: string[]): void {
    for (const { field, columns, read } of this.extras) {
      const value = firstValue(columns, cells, read);
      if (value) into[field] = value;
    }
    if (into.device || !into.userAgent || this.map?.device === NO_COLUMN) return;
    const device = deviceOfUserAgent(into.userAgent);
    if (device) into.device = device;
  }
}

function firstValue(columns: number[], cells: string[], read: ReadExtra): string | undefined {
  for (const index of columns) {
    const value = read(cells[index] ?? '');
    if (value) return value;
  }
  return undefined;
}
