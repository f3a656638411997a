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
  readonly stored: readonly Terms[];
  /** In the order of their days. */
  terms: readonly Terms[];

  constructor(stored: readonly (Partial<Terms> & { day: number })[] = []) {
    this.terms = this.stored = stored.map((terms) => ({ ...NO_VALUES, ...terms }));
  }

  /** The terms that hold on the day. */
  on(day: number, among: readonly Terms[] = this.terms): TermsValues {
    return among.findLast((terms) => terms.day <= day) ?? NO_VALUES;
  }

  startsOn(day: number): boolean {
    return this.terms.some((terms) => terms.day === day);
  }

  set(day: number, values: TermsValues): void {
    const at = this.terms.findLastIndex((terms) => terms.day < day) + 1;
    this.terms = this.terms.toSpliced(at, this.terms[at]?.day === day ? 1 : 0, { ...values, day });
  }

  remove(day: number): void {
    this.terms = this.terms.filter((terms) => terms.day !== day);
  }

  edits(): TermsEdit[] {
    if (this.terms === this.stored) return [];
    const [stored, drafted] = [this.stored, this.terms].map((list) => new Map(list.map((terms) => [terms.day, terms])));
    const days = [...new Set([...stored!.keys(), ...drafted!.keys()])].sort((a, b) => a - b);
    return days.flatMap((day) => {
      const [before, after] = [stored!.get(day), drafted!.get(day)];
      if (before && after && TERMS_FIELDS.every((field) => before[field] === after[field])) return [];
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
  const [from, to] = [before, after ?? NO_VALUES].map((values) => ({
    advertiser: values.advertiser,
    ...writePrice(values, currency),
  }));
  return TERMS_FIELDS.map((field) => ({ field, from: from![field], to: to![field] })).filter(
    (change) => change.from !== change.to,
  );
}
