// Anybody can put any channel, campaign or slot in a link, and a store has room for only so many. So a link may use
// every name that the store knows, and may add only a few.
import { type LabelField, labelField } from '@/lib/fields';
import { readerOf } from '@/server/input/clicks/optional-fields';
import { OTHER_LABEL } from '@/server/store/batch/dimensions';
import { DailyQuota } from './daily-quota';

export const LINK_LABELS = ['channel', 'campaign', 'slot'] as const satisfies LabelField[];
export type LinkLabel = (typeof LINK_LABELS)[number];

/** Links add no name once this share of a label's room is taken. */
const SHARE_OF_LIMIT = 0.2;
const NEW_NAMES_PER_ADDRESS = 100;

export class LinkLabels {
  private readonly newNames = new DailyQuota(NEW_NAMES_PER_ADDRESS);

  /** `onRefused` is called for each name that is kept as "Other". */
  constructor(
    private readonly known: Record<LinkLabel, Set<string>>,
    private readonly onRefused: () => void,
  ) {}

  read(field: LinkLabel, query: URLSearchParams, network: string): string | undefined {
    const written = query.get(field);
    const name = written ? readerOf(field)(written) : undefined;
    const known = this.known[field];
    if (name === undefined || known.has(name)) return name;
    if (known.size < labelField(field).limit * SHARE_OF_LIMIT && this.newNames.take(network)) {
      // The copy frees the request's address, of which the name may be a slice.
      known.add(structuredClone(name));
      return name;
    }
    this.onRefused();
    return OTHER_LABEL;
  }
}
