// What explains the change of counted clicks from the period before.
import type { FilterField } from '@/lib/dimensions';
import type { Subject } from './rows';

export interface Change {
  key: string;
  /** One or two of the usual filters. */
  filters: Partial<Record<FilterField, string>>;
  /** What those filters stand for, for their names. */
  subjects: Subject[];
  clicks: number;
  clicksBefore: number;
}

export interface ChangesData {
  clicks: number;
  /** Null when the period before is no longer known. */
  clicksBefore: number | null;
  /** The best explanation first. */
  rows: Change[];
  /** The click log was not read, so some segments were not tried. */
  isPartial: boolean;
}
