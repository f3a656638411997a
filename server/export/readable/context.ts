import type { Calendar } from '@/lib/calendar';
import type { FilterField, ListedDimension } from '@/lib/dimensions';
import type { Days } from '@/lib/views/filter';

/** What a readable download needs beyond its table. */
export interface DownloadContext {
  calendar: Calendar;
  /** The days that were asked for. Null for a table that is not about a range of days. */
  days: Days | null;
  /** The filters that were asked for, each with its value as the reader knows it. */
  filters: { field: FilterField; value: string }[];
  /** The search that narrowed the rows. */
  search?: string;
  /** What the rows are grouped by, where the request chooses among dimensions. */
  groupedBy: ListedDimension | undefined;
  /** The catalogue's names of these ads, by id. */
  adNames(adIds: string[]): Promise<Map<string, string>>;
}
