import { columnsNamed } from '@/server/input/clicks/header-names';
import { isMissing } from '@/server/input/clicks/values';
import { type Condition, type OptionNames, ZH_NAMES } from '@/server/input/options';
import { Problem, quote } from '@/server/input/problem';

export const CONDITIONS = ['clickWhen', 'impressionWhen', 'conversionWhen'] as const;
export type ConditionName = (typeof CONDITIONS)[number];

/** In a condition it stands for any value that is not empty. */
const ANY_VALUE = '*';

/** A condition such as `event=tap,open`, applied to the rows under one header. */
export class RowCondition {
  /** Undefined when the rows have no such column. */
  readonly column: number | undefined;
  private readonly values: Set<string>;

  /** A condition may also name a nested key by its last part, or the event column as `event`. */
  constructor(
    private readonly option: ConditionName,
    private readonly condition: Condition,
    private readonly names: string[],
    events: { chosen: number | undefined; guessed: number | undefined },
  ) {
    const wanted = condition.column;
    const lastParts = names.map((name) => name.slice(name.lastIndexOf('.') + 1));
    const named = columnsNamed(names, wanted)[0] ?? columnsNamed(lastParts, wanted)[0];
    this.column = wanted === 'event' ? (events.chosen ?? named ?? events.guessed) : named;
    this.values = new Set(condition.values.map(comparable));
  }

  passes(cells: string[]): boolean {
    if (this.column === undefined) return false;
    const value = cells[this.column] ?? '';
    if (this.values.has(comparable(value)) || (this.values.has(ANY_VALUE) && !isMissing(value))) return true;
    // An order's status may have a comma, as 买家已付款，等待卖家发货 has, which divides it in the condition too.
    return (
      this.option === 'conversionWhen' && value.split(/[,，]/).every((part) => this.values.has(comparable(part.trim())))
    );
  }

  /** Set when the rows have no such column. */
  missingColumn(optionNames: OptionNames): Problem | undefined {
    if (this.column !== undefined) return undefined;
    const among = quote(this.names.filter(Boolean).join(', '), 200);
    const column = quote(this.condition.column);
    return new Problem('missing_column', {
      en: `${optionNames[this.option]} names the column ${column}, which is not among ${among}.`,
      zh: `${ZH_NAMES[this.option]}指定了 ${column} 列，但 ${among} 中没有这一列。`,
    });
  }
}

/** Case does not matter, nor does the slash at the end of a path. */
function comparable(value: string): string {
  return value.toLowerCase().replace(/(?<=.)\/$/, '');
}
