// The terms of one ad or advertiser while they are being changed, beside the stored ones.
import { formatAmount, MILLIONTHS } from '@/lib/money';
import { type AdPrice, TERMS_FIELDS, type TermsField } from '@/lib/schemas/terms';
import type { AdTerms } from '@/server/store/terms/book';

/** In an advertiser's terms, all but the budgets is null. */
export type TermsValues = Pick<AdTerms, TermsField>;
export type Terms = TermsValues & { day: number };

export const NO_VALUES: TermsValues = {
  advertiser: null,
  model: null,
  price: null,
  dailyBudget: null,
  monthlyBudget: null,
};

export interface TermsEdit {
  day: number;
  /** The stored terms of that day, or else those that would have gone on. */
  before: TermsValues;
  /** Undefined when the terms of that day are removed. */
  after: Terms | undefined;
}

export class TermsHistory {
  /** In the order of their days. */
  terms: readonly Terms[];
  private readonly touched = new Set<number>();

  constructor(readonly stored: readonly Terms[] = []) {
    this.terms = stored;
  }

  /** The terms that hold on the day. */
  on(day: number, among: readonly Terms[] = this.terms): TermsValues {
    return among.findLast((terms) => terms.day <= day) ?? NO_VALUES;
  }

  startsOn(day: number): boolean {
    return this.terms.some((terms) => terms.day === day);
  }

  set(day: number, { advertiser, model, price, dailyBudget, monthlyBudget }: TermsValues): void {
    this.touched.add(day);
    const at = this.terms.findLastIndex((terms) => terms.day < day) + 1;
    this.terms = this.terms.toSpliced(at, this.terms[at]?.day === day ? 1 : 0, {
      day,
      advertiser,
      model,
      price,
      dailyBudget,
      monthlyBudget,
    });
  }

  remove(day: number): void {
    this.touched.add(day);
    this.terms = this.terms.filter((terms) => terms.day !== day);
  }

  edits(): TermsEdit[] {
    return [...this.touched]
      .sort((a, b) => a - b)
      .flatMap((day) => {
        const [before, after] = [this.stored, this.terms].map((list) => list.find((terms) => terms.day === day));
        if (before === after || (before && after && TERMS_FIELDS.every((field) => before[field] === after[field])))
          return [];
        return { day, before: before ?? this.on(day - 1), after };
      });
  }
}

export function writePrice({ model, price, dailyBudget, monthlyBudget }: TermsValues, currency: string): AdPrice {
  const write = (amount: bigint | null): string | null =>
    amount === null ? null : formatAmount(amount, MILLIONTHS, currency);
  return { model, price: write(price), dailyBudget: write(dailyBudget), monthlyBudget: write(monthlyBudget) };
}

export interface FieldChange {
  field: TermsField;
  from: string | null;
  to: string | null;
}

/** The values that an edit changes, as the API writes them. */
export function changesOf({ before, after }: TermsEdit, currency: string): FieldChange[] {
  const write = (value: TermsValues[TermsField]): string | null =>
    typeof value === 'bigint' ? formatAmount(value, MILLIONTHS, currency) : value;
  const values = after ?? NO_VALUES;
  return TERMS_FIELDS.filter((field) => before[field] !== values[field]).map((field) => ({
    field,
    from: write(before[field]),
    to: write(values[field]),
  }));
}
