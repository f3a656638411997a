import { joinSentences, type Sentence } from '@/lib/i18n/define-messages';
import { DAY_MS, MINUTE_MS } from '@/lib/days';
import type { RowContext } from '@/server/input/envelopes/envelope';
import { NO_COLUMN, ZH_NAMES } from '@/server/input/options';
import { Problem, quote } from '@/server/input/problem';
import { clockNamed, type WallClock } from '@/server/input/time/wall-clock';
import type { ClickBuilder } from './click-builder';
import { columnsNamed, type FoundColumns, isShipperTime, isZoneName, rankedColumns, zoneOf } from './header-names';
import { isMissing } from './values';

const TIME_OF_DAY = /^(?:[上下]午 ?)?\d\d?[:时点]\d/;
export const DATE_ALONE = /^(?:\d{8}|\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}日?)$/;
const WHOLE_SERIAL_DATE = /^[345]\d{4}$/;
const TIME_LIKE_NAME = /time|date|stamp|when|时间|(?:^|[._-])(?:at|on|ts|tm|t)$/i;
/** A database tool sees a new row well within this time. */
const USUAL_DELAY_MS = 10 * MINUTE_MS;

/** Chooses a row's time. The click's own time wins over one that a tool added on the way. */
export class TimeColumns {
  /** The columns with the best claim to be the click's own time. */
  private readonly own: number[];
  /** Nested columns with an equally good name, between which the order of names does not decide. */
  private readonly rivals: number[];
  /** Columns with a weaker name, which may give the time of day that a date lacks. */
  private readonly weaker: number[];
  /** Columns with an unknown name that sounds like a time. */
  private readonly unknown: number[];
  private readonly date: number | undefined;
  private readonly shipper: number | undefined;
  /** The zone that each column's name gives it. */
  private readonly zones: (string | undefined)[];
  private readonly zoneColumn: number | undefined;
  private readonly namesZone: boolean;
  private readonly isMapped: boolean;

  constructor(
    private readonly builder: ClickBuilder,
    private readonly names: string[],
    columns: FoundColumns,
  ) {
    const { fields, meanings, mapped } = columns;
    const ranked = rankedColumns(columns, 'time');
    this.isMapped = builder.options.map?.time !== undefined;
    this.shipper = ranked.find((index) => isShipperTime(meanings[index]!));
    this.own = fields.time.filter((index) => this.isMapped || !isShipperTime(meanings[index]!));
    const others = this.isMapped ? [] : ranked.filter((index) => !this.own.includes(index));
    this.rivals = others.filter((index) => meanings[index]!.group === meanings[this.own[0] ?? -1]?.group);
    this.weaker = others.filter((index) => !meanings[index]!.isDate);
    this.unknown = meanings.flatMap((it, index) =>
      !it && !mapped.includes(index) && TIME_LIKE_NAME.test(names[index]!) ? [index] : [],
    );
    this.date = ranked.find((index) => meanings[index]!.isDate);
    this.zones = names.map((name, index) =>
      fields.time.includes(index) || ranked.includes(index) ? zoneOf(name) : undefined,
    );
    this.zoneColumn = this.findZoneColumn(builder.options.map?.timezone, meanings.length);
    this.namesZone = this.zoneColumn !== undefined || this.zones.some(Boolean);
  }

  /** A zone in another object than the time's, such as `geo.timezone`, is the visitor's and says nothing of the time. */
  private findZoneColumn(mapped: string | undefined, ownCount: number): number | undefined {
    if (mapped !== undefined) return mapped === NO_COLUMN ? undefined : columnsNamed(this.names, mapped)[0];
    const parent = (this.names[this.own[0] ?? -1] ?? '').replace(/[^.]*$/, '');
    const index = this.names
      .slice(0, ownCount)
      .findIndex((name) => name.startsWith(parent) && isZoneName(name.slice(parent.length)));
    return index < 0 ? undefined : index;
  }

  /** The date and the time of day have a column each. */
  get hasDateColumn(): boolean {
    return this.date !== undefined && !this.own.includes(this.date);
  }

  /** The time as written, or in milliseconds where choosing it took parsing. */
  read(cells: string[], context: RowContext): string | number | Problem {
    const added = this.isMapped ? '' : (context.addedTime ?? cells[this.shipper ?? -1] ?? '');
    const column = this.own.length > 1 ? this.own.find((index) => !isMissing(cells[index] ?? '')) : this.own[0];
    const written = column === undefined ? '' : this.wholeTime(column, cells);
    if (column === undefined || isMissing(written)) return added ? this.addedTime(added, cells, context) : written;
    const conflict = this.own.length > 1 ? this.conflictAmong(this.own, cells, context) : undefined;
    if (conflict) return added ? this.builder.times.parseUsual(added) : new Problem('ambiguous_column', conflict);
    if (this.rivals.length > 0) this.conflictAmong([column, ...this.rivals], cells, context, true);
    const zone = this.namesZone || context.zone ? this.zoneAt(column, cells, context) : undefined;
    if (!added && !zone && !context.change && this.weaker.length === 0) return written;

    const time = zone ? this.parseIn(zone, written) : this.builder.times.parse(written);
    if (time instanceof Problem) return added && !this.builder.options.isFile ? this.instead(time, added) : time;
    if (context.change?.hasConnectTypes) this.warnOfLocalEpoch(column, written, time, context.addedTime ?? '');
    if (DATE_ALONE.test(written)) return this.withTimeOfDay(time, cells, added);
    return context.change && !zone ? this.checkedByChangeTime(column, written, time, context) : time;
  }

  private zoneAt(column: number, cells: string[], context: RowContext): string | undefined {
    const named = this.zoneColumn === undefined ? '' : (cells[this.zoneColumn] ?? '');
    const ofDate = TIME_OF_DAY.test(cells[column] ?? '') ? this.zones[this.date ?? -1] : undefined;
    return context.zone ?? this.zones[column] ?? ofDate ?? (isMissing(named) ? undefined : named);
  }

  /** A date with no time of day stays on its day. */
  private clockFor(zone: string | undefined, written: string): WallClock | undefined {
    return zone === undefined || DATE_ALONE.test(written) ? undefined : clockNamed(zone);
  }

  private parseIn(zone: string, written: string): number | Problem {
    const { times, warnings, options } = this.builder;
    const clock = this.clockFor(zone, written);
    if (clock || DATE_ALONE.test(written) || !times.isLocal(written)) return times.parse(written, clock);
    const abbreviated = times.read(`${written} ${zone}`);
    if (/^[A-Z]+$/.test(zone) && typeof abbreviated === 'number' && abbreviated > 0) return abbreviated;
    warnings.add('doubtful_zone', () => ({
      en: `${quote(zone)} is not a zone such as UTC, Asia/Shanghai or +08:00. To leave its column out, use timezone=- in ${options.names.map}, and name the zone with ${options.names.timeZone}.`,
      zh: `${quote(zone)} 不是 UTC、Asia/Shanghai、+08:00 这样的时区。如要忽略该列，请在${ZH_NAMES.map}中填写 timezone=-，并在${ZH_NAMES.timeZone}中指定时区。`,
    }));
    return times.parse(written);
  }

  /** Maxwell writes a TIMESTAMP in UTC and a DATETIME as it is, both with no zone. The time of the insert tells which. */
  private checkedByChangeTime(column: number, written: string, time: number, context: RowContext): number {
    const { times, warnings, options } = this.builder;
    if (options.isZoneGiven || options.timeShift !== undefined || context.change!.isSnapshot) return time;
    const inserted = Number(times.parseUsual(context.addedTime ?? ''));
    if (!(Math.abs(inserted - time) >= USUAL_DELAY_MS)) return time;
    const inUtc = Number(times.read(written, clockNamed('UTC')));
    if (!(Math.abs(inserted - inUtc) < USUAL_DELAY_MS)) return time;
    warnings.add('doubtful_zone', () => ({
      en: `${quote(this.names[column]!)} names no zone, and matches the time of its insert only if it is in UTC. If it is, set ${options.names.timeZone} to UTC, and otherwise to ${options.timeZone}.`,
      zh: `${quote(this.names[column]!)} 没有注明时区，只有按 UTC 理解才与插入时间吻合。如果它是 UTC，请把${ZH_NAMES.timeZone}设为 UTC，否则设为 ${options.timeZone}。`,
    }));
    return inUtc;
  }

  private wholeTime(column: number, cells: string[]): string {
    const time = cells[column] ?? '';
    if (time.length === 5 && WHOLE_SERIAL_DATE.test(time) && !this.builder.options.timeFormat) return `${time}.0`;
    const isSplit = this.date !== undefined && TIME_OF_DAY.test(time);
    return isSplit ? `${cells[this.date!]?.replace(/ 0?0:00:00$/, '')} ${time}` : time;
  }

  private instantIn(column: number, cells: string[], context: RowContext): number {
    const written = this.wholeTime(column, cells);
    const time = this.builder.times.read(written, this.clockFor(this.zoneAt(column, cells, context), written));
    return typeof time === 'number' ? time : NaN;
  }

  /** Columns that could each be the time are harmless while they agree to the second. */
  private conflictAmong(
    columns: number[],
    cells: string[],
    context: RowContext,
    timesOnly: boolean = false,
  ): Sentence | undefined {
    const filled = columns.filter((index) =>
      timesOnly ? this.instantIn(index, cells, context) > 0 : !isMissing(cells[index] ?? ''),
    );
    const seconds = filled.map((index) => Math.floor(this.instantIn(index, cells, context) / 1000) || cells[index]);
    if (new Set(seconds).size <= 1) return undefined;
    const names = filled.map((index) => quote(this.names[index]!));
    const message = this.withFix({
      en: `${names.join(' and ')} could each be the time, and they differ.`,
      zh: `${names.join(' 和 ')} 都可能是时间，但它们的值不同。`,
    });
    this.builder.warnings.add('doubtful_time', () => message);
    return message;
  }

  private withFix(cause: Sentence): Sentence {
    return joinSentences(cause, {
      en: `Choose one with ${this.builder.options.names.map}, as in time=NAME.`,
      zh: `请在${ZH_NAMES.map}中指定一列，如 time=列名。`,
    });
  }

  private addedTime(added: string, cells: string[], context: RowContext): number | Problem {
    const { times, warnings, options } = this.builder;
    const time = times.parseUsual(added);
    if (time instanceof Problem) return time;
    const rival = [...this.weaker, ...this.unknown].find(
      (index) => cells[index]!.length >= 8 && Math.abs(this.instantIn(index, cells, context) - time) >= 1000,
    );
    if (rival !== undefined) {
      const name = this.names[rival]!;
      warnings.add('doubtful_time', () =>
        this.withFix({
          en: `${quote(name)} differs from the time that a tool added to the line, and could be the click's own time.`,
          zh: `${quote(name)} 列与采集工具添加的时间不同，它可能才是点击发生的时间。`,
        }),
      );
    } else if (context.change?.isSnapshot) {
      warnings.add('doubtful_time', () => ({
        en: `A table's old rows have only the time at which they were copied. Name the column of the time with ${options.names.map}, as in time=NAME.`,
        zh: `表中的历史行只带有被复制时的时间。请在${ZH_NAMES.map}中指定时间所在的列，如 time=列名。`,
      }));
    }
    return time;
  }

  private instead({ sentence }: Problem, added: string): number | Problem {
    this.builder.warnings.add('doubtful_time', () =>
      joinSentences(sentence, {
        en: 'The time that a tool added to the line is used.',
        zh: '已改用采集工具添加的时间。',
      }),
    );
    return this.builder.times.parseUsual(added);
  }

  private withTimeOfDay(midnight: number, cells: string[], added: string): number {
    const times = [...this.weaker, -1].map((index) => {
      const text = index < 0 ? added : (cells[index] ?? '');
      return this.builder.times.parseUsual(text, this.clockFor(this.zones[index], text));
    });
    const sameDay = times.find((time) => typeof time === 'number' && time >= midnight && time < midnight + DAY_MS);
    return typeof sameDay === 'number' ? sameDay : midnight;
  }

  private warnOfLocalEpoch(column: number, written: string, time: number, added: string): void {
    const { options, times, warnings } = this.builder;
    if (options.timeShift !== undefined || !/^\d{13,}$/.test(written)) return;
    const offset = times.offsetAt(time);
    if (offset === 0 || Math.abs(Number(times.parseUsual(added)) - time) < USUAL_DELAY_MS) return;
    const shift = `${-offset / (60 * MINUTE_MS)}h`;
    warnings.add('local_epoch', () => ({
      en: `If ${quote(this.names[column]!)} is a DATETIME column of local times, Debezium wrote them as if they were UTC. Then set ${options.names.timeShift} to ${shift}, and otherwise to 0h.`,
      zh: `如果 ${quote(this.names[column]!)} 是保存本地时间的 DATETIME 列，Debezium 会把它当作 UTC 写出。这种情况请把${ZH_NAMES.timeShift}设为 ${shift}，否则设为 0h。`,
    }));
  }
}
