import { joinSentences } from '@/lib/i18n/define-messages';
import type { RowContext } from '@/server/input/envelopes/envelope';
import type { ClickBuilder } from '@/server/input/clicks/click-builder';
import { type FoundColumns, type Header, isClickTime, meaningOf } from '@/server/input/clicks/header-names';
import { isMissing } from '@/server/input/clicks/values';
import { NO_COLUMN, type ReadOptions, ZH_NAMES } from '@/server/input/options';
import { type Problem, quote } from '@/server/input/problem';
import { changeValuesOf, type ColumnRole, holdsEventCodes, type OtherTable, otherTableIn, roleOf } from './event-names';
import { type EventKind, eventWordOf, flagOf } from './event-words';
import { RowCondition } from './row-condition';

/** `both` is an impression that was clicked. */
export type RowEvent = Exclude<EventKind, 'beacon'> | 'both';

const CONDITIONS = ['clickWhen', 'impressionWhen'] as const;
type ConditionName = (typeof CONDITIONS)[number];

/** Decides whether a row is a click, an impression or some other event. A doubtful row is a click, with a warning. */
export class EventColumns {
  private readonly names: string[];
  private readonly roles: Record<ColumnRole, number[]>;
  private readonly tests: Partial<Record<ConditionName, RowCondition>> = {};
  /** The column that the user named as the event. It may hold words or a flag. */
  private readonly chosen: number | undefined;
  /** Columns that may say that a row is an update or a delete. */
  private readonly changes: { column: number; values: RegExp }[] = [];
  /** Columns with a vague name in which a number would be the code of an event. */
  private readonly coded: number[];
  private readonly otherTable: OtherTable | undefined;

  constructor(
    private readonly builder: ClickBuilder,
    { names, ownCount }: Header,
    { fields, meanings, mapped }: FoundColumns,
    map: ReadOptions['map'],
    private readonly isTable: boolean,
  ) {
    this.names = names;
    this.chosen = fields.event[0];
    const roles = (this.roles = {
      event: [],
      vague: [],
      suspect: [],
      flag: [],
      label: [],
      count: [],
    } as typeof this.roles);
    const isQualifiedTable = names.every((name) => name.startsWith(`${names[0]!.split('.')[0]}.`));
    for (let index = 0; index < ownCount; index++) {
      const role = meanings[index] || mapped.includes(index) ? undefined : roleOf(names[index]!, isQualifiedTable);
      if (role && (role === 'count' ? map?.count !== NO_COLUMN : !map?.event)) roles[role].push(index);
    }
    roles.event.push(...fields.event);
    this.coded = roles.vague.filter((index) => holdsEventCodes(names[index]!));
    const own = map?.event || builder.options.clickWhen ? [] : names.slice(0, ownCount);
    for (const [column, name] of own.entries()) {
      const values = changeValuesOf(name);
      if (values) this.changes.push({ column, values });
    }
    this.otherTable = otherTableIn(own, isQualifiedTable, {
      time: own.map(meaningOf).some((meaning) => meaning && isClickTime(meaning)),
      id: fields.clickId.length > 0,
    });
    for (const name of CONDITIONS) {
      const condition = builder.options[name];
      if (!condition) continue;
      const events = { chosen: this.chosen, guessed: roles.event[0] };
      const { column } = (this.tests[name] = new RowCondition(name, condition, names, events));
      if (column === undefined) continue;
      builder.eventHistory.conditionFound[name] = true;
      if (roles.label.includes(column)) roles.flag.push(column);
    }
  }

  /** The column that decides, as far as names can tell. */
  get column(): number | undefined {
    return this.deciding[0] ?? this.roles.vague[0];
  }

  get deciding(): number[] {
    const tested = Object.values(this.tests).flatMap(({ column }) => column ?? []);
    return [...tested, ...this.roles.event, ...this.roles.flag];
  }

  /** Set when a condition names a column that is not there. */
  get missingCondition(): Problem | undefined {
    const { names } = this.builder.options;
    return this.tests.clickWhen?.missingColumn(names) ?? this.tests.impressionWhen?.missingColumn(names);
  }

  /** Undefined when neither a condition nor a known word says what the row is. */
  saysClick(cells: string[], context: RowContext): boolean | undefined {
    if (this.tests.clickWhen) return this.tests.clickWhen.passes(cells);
    const kind = this.recognise(cells, context);
    return kind && (kind === 'click' || kind === 'both');
  }

  judge(cells: string[], context: RowContext, hasAd: boolean): RowEvent {
    const event = this.decide(cells, context, hasAd);
    // Something other than an ad was viewed.
    if (event === 'impression' && !hasAd) return 'other';
    if (event !== 'click' && event !== 'both') return event;
    this.checkCounts(this.roles.count, cells);
    for (const { column, values } of this.changes) {
      if (values.test(cells[column] ?? ''))
        this.builder.eventHistory.warnOfUnknown(this.names[column]!, cells[column]!);
    }
    return event;
  }

  private decide(cells: string[], context: RowContext, hasAd: boolean): RowEvent {
    const isClick = this.passes('clickWhen', cells, hasAd);
    const isImpression = this.passes('impressionWhen', cells, false);
    const kind = this.recognise(cells, context);
    if (kind === 'beacon' && isClick === undefined) this.warnOfBeacons();
    const recognised = kind === 'beacon' ? 'other' : kind;
    const usual = recognised ?? (isClick !== undefined || isImpression ? 'other' : this.unrecognised(cells, hasAd));
    if (isClick === undefined && isImpression === undefined) return usual;
    const isFlagged = this.flagIn(cells) !== undefined;
    const clicked = isClick ?? (usual === 'both' || (usual === 'click' && !isImpression));
    const shown = isImpression ?? (usual === 'both' || (usual === 'impression' && (!clicked || isFlagged)));
    return clicked ? (shown ? 'both' : 'click') : shown ? 'impression' : 'other';
  }

  /** Undefined when the condition is not set. */
  private passes(name: ConditionName, cells: string[], warnIfAbsent: boolean): boolean | undefined {
    const test = this.tests[name];
    if (!test) return undefined;
    if (test.column !== undefined) return test.passes(cells);
    if (warnIfAbsent) {
      this.builder.warnings.add('missing_condition_key', () =>
        joinSentences(this.missingCondition!.sentence, { en: 'Such lines are not clicks.', zh: '这些行不计为点击。' }),
      );
    }
    return false;
  }

  /** What the known words, the flag and the envelope say, in that order. */
  private recognise(cells: string[], context: RowContext): EventKind | 'both' | undefined {
    const word = this.wordIn(cells);
    const flag = word === 'other' || word === 'beacon' ? undefined : this.flagIn(cells);
    if (word === 'click' && flag === false && !this.tests.clickWhen) {
      const name = quote(this.names[this.roles.flag[0]!]!);
      this.builder.warnings.add('unknown_event', () => ({
        en: `A row's event is a click, but its ${name} says that it is not. Say which column decides with ${this.builder.options.names.map}, as in event=NAME.`,
        zh: `有一行的事件是点击，但它的 ${name} 列表示不是。请在${ZH_NAMES.map}中指定以哪一列为准，如 event=列名。`,
      }));
    }
    if (flag !== undefined && word !== 'click') return flag ? 'both' : 'impression';
    return word ?? (this.roles.event.some((index) => !isMissing(cells[index] ?? '')) ? undefined : context.event);
  }

  /** Which of a video's events is billed differs from seller to seller. */
  private warnOfBeacons(): void {
    const example = this.names[this.column ?? -1] ?? 'path';
    this.builder.warnings.add('unknown_event', () => ({
      en: `Some lines report how far a video has played, and are skipped. Name the lines that are clicks with ${this.builder.options.names.clickWhen}, as in ${quote(example).slice(1, -1)}=VALUE.`,
      zh: `有些行是视频播放进度的上报，已跳过。请在${ZH_NAMES.clickWhen}中指定哪些行是点击，如 ${quote(example).slice(1, -1)}=值。`,
    }));
  }

  private wordIn(cells: string[]): EventKind | undefined {
    const history = this.builder.eventHistory;
    for (const index of this.roles.event) {
      const word = eventWordOf(cells[index] ?? '');
      if (!word) continue;
      history.confirm(this.names[index]!);
      return word.kind;
    }
    for (const index of this.roles.vague) {
      const word = eventWordOf(cells[index] ?? '');
      if (word && !word.isVague) history.confirm(this.names[index]!);
      if (word && history.holdsEvents(this.names[index]!)) return word.kind;
    }
    return undefined;
  }

  private flagIn(cells: string[]): boolean | undefined {
    const column = this.chosen ?? this.roles.flag[0];
    return column === undefined ? undefined : flagOf(cells[column] ?? '');
  }

  /** Nothing says what the row is. It is a click, unless it has an unknown event that is not about an ad. */
  private unrecognised(cells: string[], hasAd: boolean): RowEvent {
    const { eventHistory: history, warnings, options } = this.builder;
    const { event, vague, suspect, flag, label } = this.roles;
    const cell = (index: number): string => cells[index] ?? '';
    const unknown = event.find((index) => !isMissing(cell(index)));
    if (!hasAd) return unknown === undefined ? 'click' : 'other';
    // A JSON key may be null in every record, but a table with an empty event column has probably lost it.
    const doubtful = unknown ?? (this.isTable ? event[0] : undefined);
    if (doubtful !== undefined) history.warnOfUnknown(this.names[doubtful]!, cell(doubtful));
    else for (const index of [...event, ...vague]) history.addUnknown(this.names[index]!, cell(index));
    for (const index of this.coded)
      if (/^\d+$/.test(cell(index))) history.warnOfUnknown(this.names[index]!, cell(index));
    if (this.otherTable) {
      const value = cell(this.otherTable.column);
      history.addOtherTable(this.otherTable, !isMissing(value) && value !== '0' && value !== '-1');
    }
    for (const index of flag) {
      if (!(Number(cell(index)) > 1)) history.warnOfUnknown(this.names[index]!, cell(index));
      else if (options.map?.count !== NO_COLUMN) this.checkCounts([index], cells);
    }
    for (const index of suspect) {
      const word = eventWordOf(cell(index));
      if (word && !word.isVague) history.addSuspect(this.names[index]!, word.kind);
    }
    for (const index of label) {
      if (cell(index) !== '0') continue;
      const name = this.names[index]!;
      warnings.add('possible_flag', () => ({
        en: `Rows whose ${quote(name)} is 0 count as clicks. If it says whether the ad was clicked, set event=${name} in ${options.names.map}.`,
        zh: `${quote(name)} 列为 0 的行也计为点击。如果该列表示广告是否被点击，请在${ZH_NAMES.map}中填写 event=${name}。`,
      }));
    }
    return 'click';
  }

  private checkCounts(columns: number[], cells: string[]): void {
    for (const index of columns) {
      const value = cells[index] ?? '';
      if (!/^\d[\d,.]*$/.test(value) || Number(value) === 1) continue;
      this.builder.warnings.add('count_column', () => ({
        en: `${quote(this.names[index]!)} says that a row is ${quote(value)} clicks, but each row can only be one click. Send a row for each click, or count each row once with count=- in ${this.builder.options.names.map}.`,
        zh: `${quote(this.names[index]!)} 列表示一行包含 ${quote(value)} 次点击，但每行只能是一次点击。请每次点击各占一行，或在${ZH_NAMES.map}中填写 count=-，每行只计一次。`,
      }));
    }
  }
}
