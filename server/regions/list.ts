import list from './list.json';

/** The stored name, the short Chinese name, and then other spellings. */
export type Names = string[];
export type RegionList = { province: Names; cities: Names[] }[];

export interface City {
  /** As stored: `Nanjing`. */
  name: string;
  /** `南京` */
  chinese: string;
}

export interface Province extends City {
  /** The capital comes first. */
  cities: City[];
}

const SUFFIX =
  /(?:province|sheng|municipality|city|shi|(?:autonomous)?(?:region|prefecture)|zizhi(?:qu|zhou)|diqu|league|meng|sar|specialadministrativeregion|特别行政区|自治[区州]|地区|[省市州盟])$/;

/** Drops case, accents, spaces and punctuation: `Xi’an`, `XIAN` and `Xī'ān` are one spelling. */
function spellingOf(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\p{M}\s'’‘`._-]/gu, '');
}

/** Finds regions by any of their names, with or without a word such as 省 or City. */
class NameIndex<T> {
  private readonly bySpelling = new Map<string, T[]>();

  add(names: Names, region: T): void {
    for (const spelling of new Set(names.map(spellingOf))) {
      this.bySpelling.set(spelling, [...(this.bySpelling.get(spelling) ?? []), region]);
    }
  }

  find(name: string): T[] {
    const spelling = spellingOf(name);
    return this.bySpelling.get(spelling) ?? this.bySpelling.get(spelling.replace(SUFFIX, '')) ?? [];
  }
}

const provinces = new NameIndex<Province>();
const cities = new NameIndex<City>();

/** China's 34 province-level regions with their prefecture-level cities, in the order of GB/T 2260. */
export const PROVINCES: readonly Province[] = (list satisfies RegionList).map((entry) => {
  const province: Province = { name: entry.province[0]!, chinese: entry.province[1]!, cities: [] };
  provinces.add(entry.province, province);
  for (const names of entry.cities) {
    const city = { name: names[0]!, chinese: names[1]! };
    province.cities.push(city);
    cities.add(names, city);
  }
  return province;
});

export function findProvince(name: string): Province | undefined {
  return provinces.find(name)[0];
}

/** Every city of that name, in all of China or in one province. */
export function findCities(name: string, province?: Province): City[] {
  // Official tables call the city of a municipality "its districts".
  if (name === '市辖区' && province?.cities.length === 1) return province.cities;
  return cities.find(name).filter((city) => province?.cities.includes(city) ?? true);
}
