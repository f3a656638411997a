import type { Click } from '@/lib/click';
import { busiestPlaces, type Place } from './places';
import { type Random, scatter, Weights } from './random';

const FIRST_USER = 100_001;
/** The share of clicks that follow a province's own taste, so that provinces differ in their top ads. */
const LOCAL_TASTE = 0.35;
const LOCAL_FAVOURITES = 12;

export interface Audience {
  users: number;
  /** Ads are numbered from 1. The nth is clicked about 1/n as often as the first. */
  ads: number;
  /** Keeps to the busiest cities. All of them when not given. */
  cities?: number;
  language?: 'en' | 'zh';
}

/** Makes up clicks. A user always has the same city and address, and addresses come from private ranges. */
export class Traffic {
  private readonly places: Place[];
  private readonly placeWeights: Weights;
  private readonly adWeights: Weights;

  constructor(
    private readonly audience: Audience,
    private readonly random: Random,
  ) {
    this.places = busiestPlaces(audience.language ?? 'en').slice(0, audience.cities);
    this.placeWeights = new Weights(this.places.map((place) => place.weight));
    this.adWeights = new Weights(Array.from({ length: audience.ads }, (_, rank) => 1 / (rank + 1)));
  }

  /** An ordinary user's click, on the given ad or on one to their taste. */
  honestClick(time: number, ad?: number): Click {
    const user = this.random.below(this.audience.users);
    const place = this.homeOf(user);
    return clickBy(user, place, ad ?? this.chooseAd(place), time);
  }

  /** Each fraudster, numbered from 0, keeps to one ad. Their user ids follow the ordinary users'. */
  fraudulentClick(time: number, fraudster: number): Click {
    const user = this.audience.users + fraudster;
    return clickBy(user, this.homeOf(user), this.adWeights.indexAt(scatter(~user)) + 1, time);
  }

  isHonest({ user }: Click): boolean {
    return Number(user) < FIRST_USER + this.audience.users;
  }

  private homeOf(user: number): Place {
    return this.places[this.placeWeights.indexAt(scatter(user))]!;
  }

  private chooseAd({ taste }: Place): number {
    const rank = this.adWeights.indexAt(this.random.next());
    const favourites = Math.min(LOCAL_FAVOURITES, this.audience.ads);
    return (rank < favourites && this.random.next() < LOCAL_TASTE ? (rank + taste) % favourites : rank) + 1;
  }
}

function clickBy(user: number, { province, city }: Place, ad: number, time: number): Click {
  const ip = `10.${(user >>> 16) & 255}.${(user >>> 8) & 255}.${user & 255}`;
  return { time, province, city, user: String(FIRST_USER + user), ad: String(ad), ip };
}
