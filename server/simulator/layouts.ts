import { type Click, MAX_ID_LENGTH } from '@/lib/click';
import { type Random, scatter, Weights } from './random';

export const LAYOUT_NAMES = ['time-first', 'with-ip', 'time-last', 'json', 'table'] as const;
export type LayoutName = (typeof LAYOUT_NAMES)[number];

export const SEPARATORS = { space: ' ', tab: '\t', comma: ',' };
export type SeparatorName = keyof typeof SEPARATORS;

/** A click, or with a text for its time, one that was spoiled on purpose. */
export type Fields = Omit<Click, 'time'> & { time: number | string };

export interface Layout {
  /** Goes before the lines of a file, a request or a message. Empty, or a line with its line end. */
  header: string;
  line(fields: Fields): string;
}

const USUAL_SEPARATOR: Record<Exclude<LayoutName, 'json'>, SeparatorName> = {
  'time-first': 'space',
  'with-ip': 'tab',
  'time-last': 'comma',
  table: 'comma',
};

const CAMPAIGNS = ['Spring sale', 'New arrivals', 'Brand awareness', 'Retargeting', 'App installs', 'Clearance'];
const SLOTS = ['Home banner', 'In-feed', 'Splash screen', 'Sidebar', 'Pre-roll'];
const SLOT_WEIGHTS = new Weights([34, 28, 18, 12, 8]);

/** An ad belongs to one campaign, and a user meets it in one slot. */
export function placementOf({ user, ad }: Pick<Click, 'user' | 'ad'>): Pick<Click, 'campaign' | 'slot'> {
  const [userNumber, adNumber] = [Number(user) || 0, Number(ad) || 0];
  return {
    campaign: CAMPAIGNS[adNumber % CAMPAIGNS.length],
    slot: SLOTS[SLOT_WEIGHTS.indexAt(scatter(userNumber * 7 + adNumber))],
  };
}

export function layoutOf(name: LayoutName, separator?: SeparatorName): Layout {
  if (name === 'json') {
    return {
      header: '',
      line: ({ time, province, city, user, ad, ip }) =>
        JSON.stringify({ timestamp: time, province, city, userId: user, adId: ad, ip, ...placementOf({ user, ad }) }),
    };
  }
  const s = SEPARATORS[separator ?? USUAL_SEPARATOR[name]];
  const region = ({ province, city }: Fields): string =>
    s === ' ' ? `${province.replaceAll(' ', '')} ${city.replaceAll(' ', '')}` : province + s + city;
  switch (name) {
    case 'time-first':
      return { header: '', line: (f) => f.time + s + region(f) + s + f.user + s + f.ad };
    case 'with-ip':
      return { header: '', line: (f) => f.time + s + f.ip + s + f.user + s + f.ad + s + region(f) };
    case 'time-last':
      return { header: '', line: (f) => f.user + s + f.ad + s + region(f) + s + inSeconds(f.time) };
    case 'table':
      return {
        header: `${['timestamp', 'userId', 'adId', 'province', 'city', 'ip'].join(s)}\n`,
        line: (f) => f.time + s + f.user + s + f.ad + s + region(f) + s + f.ip,
      };
  }
}

function inSeconds(time: Fields['time']): Fields['time'] {
  return typeof time === 'number' ? Math.floor(time / 1000) : time;
}

/** What goes wrong in real logs. Each makes a line that is rejected, in every layout. */
const FAULTS: Partial<Fields>[] = [
  { time: '2019-02-30T25:61:00' },
  { time: Date.UTC(2099, 0, 1) },
  { time: '1.51166E+12' },
  { user: '4.01501E+17' },
  { ad: 'null' },
  { user: 'f'.repeat(MAX_ID_LENGTH + 1) },
];

export function spoil(click: Click, random: Random): Fields {
  return { ...click, ...random.pick(FAULTS) };
}
