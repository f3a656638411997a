import { MAX_ID_LENGTH } from '@/lib/click';
import type { Conversion } from '@/lib/conversions';
import { DAY_MS } from '@/lib/days';
import { CONVERSION_NAMES } from '@/lib/fields';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';
import type { ClickBuilder } from '@/server/input/clicks/click-builder';
import {
  conversionMeaningOf,
  disagreementIn,
  findColumns,
  type FoundColumns,
  type Header,
  isSpare,
  rankedColumns,
  valueOf,
} from '@/server/input/clicks/header-names';
import { readerOf } from '@/server/input/clicks/optional-fields';
import { isPlaceholder } from '@/server/input/clicks/placeholders';
import { DATE_ALONE, TimeColumns } from '@/server/input/clicks/time-columns';
import { checkId, checkText, isMissing } from '@/server/input/clicks/values';
import { isAnonymousId } from '@/server/input/clicks/visitors';
import type { RowContext } from '@/server/input/envelopes/envelope';
import { roleOf } from '@/server/input/events/event-names';
import { RowCondition } from '@/server/input/events/row-condition';
import { type Field, NO_COLUMN, type ReadOptions, ZH_NAMES } from '@/server/input/options';
import { Problem, quote, quoteBare } from '@/server/input/problem';
import { ConversionReading, SKIPPED } from '@/server/input/reading';
import { checkStatus, type StatusColumn } from './row-status';
import { unusedColumns, ValueColumns } from './value-columns';

const NO_CONTEXT: RowContext = {};
const IDS = ['clickId', 'user', 'orderId', 'ad', 'advertiser'] as const;

/** The names under which a field may be although they are not known. A shop may call its order id `Name`. */
const LOOKS_LIKE = {
  value: /amount|total|price|revenue|^value|fee$|金额|[总售单]价|[货付]款$/,
  orderId:
    /(?:order|trade|transaction|invoice).*(?:id|no|number|ref|reference|code|key)$|(?:订|交易).*号$|^(?:id|name)$/,
};

export type ConversionResult = ConversionReading | Problem | typeof SKIPPED;

/** Reads rows with named columns as conversions, as `NamedColumns` reads them as clicks. */
export class ConversionColumns {
  readonly names: string[];
  readonly ownCount: number;
  /** Why no row of a table can be read with these names, if so. */
  readonly problem: Problem | undefined;
  /** Only a table of clicks can turn out to lack a column. */
  readonly lateProblem = undefined;
  readonly found: Field[];
  /** The columns in which a JSON value that is neither text nor a number is an error. */
  readonly checked: number[];
  readonly condition: RowCondition | undefined;
  /** The keys are a conversion's own, and not those of an envelope or a list around it. */
  readonly isRecord: boolean;
  private readonly columns: FoundColumns;
  private readonly times: TimeColumns;
  private readonly statuses: StatusColumn[];
  private readonly values: ValueColumns;
  private readonly contested: Field[];
  private readonly users: number[];
  private readonly clickIds: number[];
  /** Columns with an unknown name that may hold a field which has no other. */
  private readonly unread: { field: 'value' | 'orderId'; column: number }[];
  private previousRow: string[] | undefined;

  constructor(
    private readonly builder: ClickBuilder,
    header: Header,
    private readonly map: ReadOptions['map'],
    private readonly kind: 'column' | 'key' = 'column',
  ) {
    const names = (this.names = header.names);
    this.ownCount = header.ownCount;
    const columns = (this.columns = findColumns(header, map, conversionMeaningOf));
    const { fields, meanings, mapped } = columns;
    const has = (field: Field): boolean => fields[field].length > 0;
    const unused = meanings.flatMap((meaning, at) => (meaning || mapped.includes(at) ? [] : at));

    this.times = new TimeColumns(builder, names, columns);
    this.values = new ValueColumns(builder, names, columns, map, kind === 'column');
    this.unread = (['value', 'orderId'] as const)
      .filter((field) => this.nameOf(field) === undefined && !map?.[field])
      .flatMap((field) => unusedColumns(names, columns, LOOKS_LIKE[field]).map((column) => ({ field, column })));
    const spareUsers = map?.user ? [] : rankedColumns(columns, 'user').filter((at) => isSpare(meanings[at]!));
    this.users = [...fields.user, ...spareUsers];
    this.clickIds = map?.clickId ? fields.clickId : rankedColumns(columns, 'clickId');
    this.contested = (['user', 'orderId', 'ad', 'advertiser', 'value'] as const).filter(
      (field) => fields[field].length > 1,
    );

    const isQualifiedTable = names.every((name) => name.startsWith(`${names[0]!.split('.')[0]}.`));
    const withRole = (role: string): number[] =>
      map?.event ? [] : unused.filter((at) => roleOf(names[at]!, isQualifiedTable) === role);
    const events = [...fields.event, ...withRole('event')];
    const { conversionWhen } = builder.options;
    this.condition =
      conversionWhen &&
      new RowCondition('conversionWhen', conversionWhen, names, { chosen: fields.event[0], guessed: events[0] });
    if (this.condition?.column !== undefined) builder.eventHistory.conditionFound.conversionWhen = true;
    const tested = this.condition?.column ?? -1;
    // An order may have a status of its payment and one of its delivery, and the user has said which decides.
    const statuses = rankedColumns(columns, 'status').includes(tested) ? [] : fields.status;
    const asStatuses = (indexes: number[], field: StatusColumn['field'], isVague: boolean): StatusColumn[] =>
      indexes.filter((index) => index !== tested).map((index) => ({ index, name: names[index]!, field, isVague }));
    this.statuses = [
      ...asStatuses(events, 'event', events.includes(tested)),
      ...asStatuses(withRole('vague'), 'event', true),
      ...asStatuses(statuses, 'status', false),
    ];

    this.found = CONVERSION_NAMES.filter((field) => this.nameOf(field) !== undefined);
    this.checked = [...IDS.flatMap((field) => fields[field]), ...fields.time, ...this.values.own];
    const isBasket = has('user') && (has('value') || names.includes('items'));
    this.isRecord = has('orderId') || has('clickId') || isBasket;
    this.problem = this.missing(false) ?? (kind === 'column' ? this.missingCondition : undefined);
  }

  nameOf(field: Field): string | undefined {
    return this.names[(field === 'value' ? this.values.own : this.columns.fields[field])[0] ?? -1];
  }

  get coreFieldCount(): number {
    return this.found.length;
  }

  get lacksField(): boolean {
    return this.problem !== undefined || this.values.own.length === 0;
  }

  /** The columns without which a row cannot be read. */
  get needed(): number[] {
    const deciding = [this.condition?.column ?? [], this.statuses.map(({ index }) => index)].flat();
    return [...this.checked, ...this.columns.fields.currency, ...this.columns.fields.quantity, ...deciding];
  }

  get missingCondition(): Problem | undefined {
    return this.condition?.missingColumn(this.builder.options.names);
  }

  get hasDateColumn(): boolean {
    return this.times.hasDateColumn;
  }

  /** For a source of conversions. */
  read(written: string[], context: RowContext = NO_CONTEXT): ConversionResult {
    if (this.problem && this.kind === 'column') return this.problem;
    // WeChat Pay's bills put a backtick before every cell.
    const isGuarded = this.kind === 'column' && written.every((cell) => cell === '' || cell[0] === '`');
    const plain = isGuarded ? written.map((cell) => cell.slice(1)) : written;
    const cells = this.kind === 'column' && this.values.items.length > 0 ? this.filledDown(plain) : plain;
    if (this.condition) {
      if (this.condition.passes(cells)) return this.readNamed(cells, context);
      // A skipped record is lost, and a stream has no first pass that would notice a wrong condition.
      return this.builder.options.isFile ? SKIPPED : (this.missingCondition ?? SKIPPED);
    }
    const { event, request } = context;
    if (this.found.includes('orderId')) return this.readNamed(cells, context);
    // The request for a landing page has a click id too.
    const isSale =
      !request || ((event === 'other' || this.values.own.length > 0) && this.users.length + this.clickIds.length > 0);
    return isSale && event !== 'click' && event !== 'impression' ? this.readNamed(cells, context) : SKIPPED;
  }

  /** For a row that the condition names, or that there is no condition for. */
  readNamed(cells: string[], context: RowContext): ConversionResult {
    const orderId = valueOf(this.columns.fields.orderId, cells);
    // Only an order id keeps a changed row from counting again.
    if (context.change?.isUpdate && isMissing(orderId)) return SKIPPED;
    const statuses = context.request ? this.statuses.filter(({ field }) => field === 'event') : this.statuses;
    const refusal = checkStatus(this.builder, statuses, cells);
    if (refusal) return refusal;
    const conversion = this.conversionIn(cells, context);
    if (!(conversion instanceof Problem)) return new ConversionReading(conversion);
    if (this.values.sumsItems) this.builder.orders.addUnreadableItem(this.orderKeyOf(cells));
    return conversion;
  }

  /** Shops write the details of an order only on the row of its first item. */
  private filledDown(cells: string[]): string[] {
    const { previousRow, columns, values } = this;
    const orderId = valueOf(columns.fields.orderId, cells);
    if (!previousRow || isMissing(orderId) || orderId !== valueOf(columns.fields.orderId, previousRow))
      return (this.previousRow = cells);
    return previousRow.map(
      (above, at) => cells[at] || (values.items.includes(at) || values.own.includes(at) ? '' : above),
    );
  }

  private conversionIn(cells: string[], context: RowContext): Conversion | Problem {
    const { builder, columns } = this;
    const problem =
      (this.problem && this.missing(context.addedTime !== undefined)) ??
      disagreementIn(this.names, columns, this.contested, cells, builder.options.names);
    if (problem) return problem;
    const written = this.times.read(cells, context);
    const time = written instanceof Problem ? written : builder.pastTimeOf(written);
    if (time instanceof Problem) return time;
    const buyer = this.buyerIn(cells);
    if (buyer instanceof Problem) return buyer;
    const orderId = this.orderIdIn(cells);
    if (orderId instanceof Problem) return orderId;
    const writtenAd = columns.fields.ad.length > 0 ? valueOf(columns.fields.ad, cells) : (builder.options.adId ?? '');
    const ad = isMissing(writtenAd) ? null : builder.adOf(writtenAd);
    if (ad instanceof Problem) return ad;
    const name = valueOf(columns.fields.advertiser, cells).replace(/\s+/g, ' ');
    const advertiser = isMissing(name) ? null : (checkText('advertiser', name, MAX_LABEL_LENGTH, 'bad_id') ?? name);
    if (advertiser instanceof Problem) return advertiser;
    const value = this.values.read(cells, orderId, this.orderKeyOf(cells));
    if (value instanceof Problem) return value;
    this.checkOtherColumns(cells, time);
    return { time, ...buyer, orderId, ad, advertiser, value };
  }

  /** A user id that many people share would credit the order to a stranger's click, so it counts as none. */
  private buyerIn(cells: string[]): Pick<Conversion, 'clickId' | 'user'> | Problem {
    const { builder } = this;
    const writtenClick = valueOf(this.clickIds, cells);
    const damage = writtenClick.length <= MAX_ID_LENGTH ? checkId('click id', writtenClick) : undefined;
    if (damage?.reason === 'spreadsheet_damage') return damage;
    const clickId = readerOf('clickId')(writtenClick) ?? null;
    const writtenUser = valueOf(this.users, cells);
    const user = isMissing(writtenUser) ? null : builder.idOf('user id', writtenUser);
    if (typeof user === 'string' && !isPlaceholder(user) && !isAnonymousId(user))
      if (!builder.options.anonymousUser?.includes(user)) return { clickId, user };
    if (clickId) return { clickId, user: null };
    if (user instanceof Problem) return user;
    return user === null
      ? new Problem('missing_field', {
          en: 'The conversion has neither a click id nor a user id.',
          zh: '这条转化既没有点击 ID，也没有用户 ID。',
        })
      : new Problem('placeholder_id', {
          en: `The user id ${quote(user)} is a placeholder that many people share. Send the real id, or the click id with it.`,
          zh: `用户 ID ${quote(user)} 是许多人共用的占位符。请提供真实 ID，或同时提供点击 ID。`,
        });
  }

  private orderIdIn(cells: string[]): string | null | Problem {
    const written = valueOf(this.columns.fields.orderId, cells);
    if (isMissing(written) && !this.values.sumsItems) return null;
    const id = this.builder.idOf('order id', written);
    if (id instanceof Problem) return id;
    if (isPlaceholder(id)) {
      return new Problem('placeholder_id', {
        en: `The order id ${quote(id)} is a placeholder, so all such orders would count as one. Have the sender fill in the real id.`,
        zh: `订单号 ${quote(id)} 是占位符，这样的订单会被当作同一个。请让发送方填入真实的订单号。`,
      });
    }
    if (!this.map?.orderId) this.builder.orders.addOrderId(id, this.nameOf('orderId')!);
    return id;
  }

  /** Two advertisers may use one order id, and only the buyer tells that when no column names them. */
  private orderKeyOf(cells: string[]): string {
    const { orderId, advertiser } = this.columns.fields;
    const buyer = this.users.length > 0 ? this.users : this.clickIds;
    return [orderId, advertiser, buyer].map((columns) => valueOf(columns, cells)).join('\0');
  }

  private checkOtherColumns(cells: string[], time: number): void {
    const { warnings, options, times } = this.builder;
    const unread = this.unread.find(({ column }) => /\d/.test(cells[column] ?? ''));
    if (unread) {
      const [{ field }, name] = [unread, this.names[unread.column]!];
      const [en, zh] = field === 'value' ? ['value', '金额'] : ['order id', '订单号'];
      warnings.add('unread_column', () => ({
        en: `No column is known to be the ${en}, and ${quote(name)} may be. If it is, say ${field}=${quoteBare(name)} in ${options.names.map}, and otherwise ${field}=-.`,
        zh: `没有找到${zh}列，而 ${quote(name)} 可能是。如果是，请在${ZH_NAMES.map}中填写 ${field}=${quoteBare(name)}，否则填写 ${field}=-。`,
      }));
    }
    const isDay = options.timeShift === undefined && DATE_ALONE.test(valueOf(this.columns.fields.time, cells));
    if (isDay && (time + times.offsetAt(time)) % DAY_MS === 0) {
      warnings.add('no_time_of_day', () => ({
        en: `Some conversions have a date and no time, so they come before that day's clicks and cannot be credited to them. To put them at the end of the day, set ${options.names.timeShift} to 23h59m.`,
        zh: `有些转化只有日期而没有时间，会被视为早于当天的点击，无法归因到这些点击。如要把它们放在当天结束时，请把${ZH_NAMES.timeShift}设为 23h59m。`,
      }));
    }
  }

  /** One JSON object may leave out an optional key, and a table's header speaks for every row. */
  private missing(hasAddedTime: boolean): Problem | undefined {
    const { map, kind, names } = this;
    const { fields } = this.columns;
    const named =
      kind === 'column' ? CONVERSION_NAMES.filter((field) => (map?.[field] ?? NO_COLUMN) !== NO_COLUMN) : [];
    const needed = new Set<Field>(named);
    if (!hasAddedTime || map?.time) needed.add('time');
    if (this.values.sumsItems) needed.add('orderId').add('itemValue');
    const missing = [...needed].filter((field) => fields[field].length === 0);
    const lacksBuyer = this.users.length + this.clickIds.length === 0 && !needed.has('user') && !needed.has('clickId');
    if (missing.length === 0 && !lacksBuyer) return undefined;
    const wanted = missing.map((field) => (map?.[field] ? `${field} (${quote(map[field])})` : field));
    const example = (name: string): string =>
      [...missing, ...(lacksBuyer ? ['user'] : [])].map((field) => `${field}=${name}`).join(',');
    const among = quote(names.filter(Boolean).join(', '), 200);
    return new Problem('missing_column', {
      en: `There is no ${kind} for ${[...wanted, ...(lacksBuyer ? ['user or clickId'] : [])].join(', nor for ')} among ${among}. Name it with ${this.builder.options.names.map}, as in ${example('NAME')}.`,
      zh: `在 ${among} 中找不到 ${[...wanted, ...(lacksBuyer ? ['user 或 clickId'] : [])].join('、')} 对应的列。请在${ZH_NAMES.map}中指定，如 ${example('列名')}。`,
    });
  }
}
