import type { Sentence } from '@/lib/i18n/define-messages';
import { type OptionNames, type ReadOptions, ZH_NAMES } from '@/server/input/options';
import { quote } from '@/server/input/problem';
import type { Warnings } from '@/server/input/warnings';
import type { OtherTable } from './event-names';
import type { EventKind } from './event-words';
import { CONDITIONS } from './row-condition';

const MAX_COLUMNS = 200;

interface ColumnHistory {
  /** The kinds of event that the column has held. */
  kinds: Set<EventKind>;
  /** Rows that counted as clicks before the column was known to hold events, and the value in the first of them. */
  earlier?: { rows: number; value: string };
}

/** Remembers what columns with a vague name, such as `type`, have held. Only their values tell whether they hold events. */
export class EventColumnHistory {
  /** A column turned out to hold events after some of its rows were read as clicks. */
  learnedLate = false;
  /** A row has had the column that the click condition names, and likewise for the other conditions. */
  readonly conditionFound = { clickWhen: false, impressionWhen: false, conversionWhen: false };
  private readonly columns = new Map<string, ColumnHistory>();
  private readonly confirmed: Set<string>;
  private isClickTable = false;

  constructor(
    private readonly options: ReadOptions & { names: OptionNames; eventColumns?: string[] },
    private readonly warnings: Warnings,
  ) {
    this.confirmed = new Set(options.eventColumns);
  }

  /** A condition names a column that no row has had. */
  get absentCondition(): boolean {
    return CONDITIONS.some((name) => this.options[name] && !this.conditionFound[name]);
  }

  get eventColumns(): string[] {
    return [...this.confirmed];
  }

  holdsEvents(name: string): boolean {
    return this.confirmed.has(name);
  }

  confirm(name: string): void {
    if (this.confirmed.has(name) || this.confirmed.size >= MAX_COLUMNS) return;
    this.confirmed.add(name);
    const { earlier } = this.historyOf(name);
    if (!earlier) return;
    this.learnedLate = true;
    this.warnOfUnknown(name, earlier.value, earlier.rows);
  }

  /** The value is a doubt if the column holds events, or as soon as it turns out to. */
  addUnknown(name: string, value: string): void {
    if (this.confirmed.has(name)) return this.warnOfUnknown(name, value);
    (this.historyOf(name).earlier ??= { rows: 0, value: structuredClone(value.slice(0, 100)) }).rows++;
  }

  /** For a column whose name is not an event column's. It is a doubt once it has held clicks and something else. */
  addSuspect(name: string, kind: EventKind): void {
    const { kinds } = this.historyOf(name);
    if (kinds.add(kind).size < 2 || !kinds.has('click')) return;
    const { map } = this.options.names;
    this.warnings.add('unknown_event', () => ({
      en: `${quote(name)} seems to hold events, and not all of them are clicks. With ${map}, say event=${quote(name).slice(1, -1)} to count only the clicks, or event=- to count every row.`,
      zh: `${quote(name)} 列像是事件列，其中并非都是点击。请在${ZH_NAMES.map}中填写 event=${quote(name).slice(1, -1)} 只统计点击，或填写 event=- 统计每一行。`,
    }));
  }

  /** A table of clicks that is joined with conversions, orders or impressions leaves some rows empty. */
  addOtherTable({ name, rows }: OtherTable, isFilled: boolean): void {
    if (!isFilled) this.isClickTable = true;
    if (this.isClickTable) return this.warnings.withdraw('other_table');
    const { map, impressionWhen } = this.options.names;
    const condition = `${quote(name).slice(1, -1)}=*`;
    const [or, orZh] =
      rows.en === 'impressions'
        ? [
            ` To count them as impressions, set ${impressionWhen} to ${condition}.`,
            `如要计为曝光，请把${ZH_NAMES.impressionWhen}设为 ${condition}。`,
          ]
        : [' To take them as conversions, send or import them as conversions.', '如果它们是转化，请按转化导入。'];
    this.warnings.add('other_table', () => ({
      en: `Every row has ${quote(name)}, so the rows seem to be ${rows.en} and not clicks. If they are clicks, say event=- in ${map}.${or}`,
      zh: `每一行都有 ${quote(name)}，这些行像是${rows.zh}而不是点击。如果它们是点击，请在${ZH_NAMES.map}中填写 event=-。${orZh}`,
    }));
  }

  warnOfUnknown(name: string, value: string, rows: number = 1): void {
    const { clickWhen, map } = this.options.names;
    const message = (): Sentence => ({
      en: `${quote(name)} holds ${value ? quote(value) : 'an empty value'}, which is not known to be a click or another event. Name the clicks with ${clickWhen}, as in ${quote(name).slice(1, -1)}=VALUE,VALUE, or count every row with event=- in ${map}.`,
      zh: `${quote(name)} 列中有${value ? ` ${quote(value)}` : '空值'}，无法判断它是点击还是其他事件。请在${ZH_NAMES.clickWhen}中指定哪些是点击，如 ${quote(name).slice(1, -1)}=值,值；或在${ZH_NAMES.map}中填写 event=- 统计每一行。`,
    });
    this.warnings.add('unknown_event', message, rows);
  }

  private historyOf(name: string): ColumnHistory {
    const history = this.columns.get(name) ?? { kinds: new Set() };
    if (this.columns.size < MAX_COLUMNS) this.columns.set(name, history);
    return history;
  }
}
