import list from './list.json';

/** The stored name, the short Chinese name, and then other spellings. */
export type Names = string[];
/** `codes` has each city's code in GB/T 2260, without the 00 at its end. */
export type RegionList = { province: Names; cities: Names[]; codes: string }[];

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

/** The provinces' letters in ISO 3166-2, in the order of the list. */
const ISO_LETTERS =
  'BJ TJ HE SX NM LN JL HL SH JS ZJ AH FJ JX SD HA HB HN GD GX HI CQ SC GZ YN XZ SN GS QH NX XJ TW HK MO'.split(' ');

const byCode = new Map<string, { province: Province; city?: City }>();
const provinces = new NameIndex<Province>();
const cities = new NameIndex<City>();

/** China's 34 province-level regions with their prefecture-level cities, in the order of GB/T 2260. */
export const PROVINCES: readonly Province[] = (list satisfies RegionList).map((entry, index) => {
  const province: Province = { name: entry.province[0]!, chinese: entry.province[1]!, cities: [] };
  provinces.add(entry.province, province);
  const codes = entry.codes.split(' ');
  byCode.set(ISO_LETTERS[index]!, { province }).set(codes[0]!.slice(0, 2), { province });
  for (const [at, names] of entry.cities.entries()) {
    const city = { name: names[0]!, chinese: names[1]! };
    province.cities.push(city);
    cities.add(names, city);
    byCode.set(codes[at]!, { province, city });
  }
  return province;
});

export function findProvince(name: string): Province | undefined {
  return provinces.find(name)[0];
}

/** `CN-JS`, `CN-32`, or the six digits of a province, a city or a district, which statistics pad to twelve. */
export function findByCode(text: string): { province: Province; city?: City } | undefined {
  const [, iso, digits] = /^(?:CN[-_](\w\w)|(\d{6})(?:0{6})?)$/i.exec(text) ?? [];
  if (!digits) return byCode.get(iso?.toUpperCase() ?? '');
  return byCode.get(digits) ?? byCode.get(digits.slice(0, digits.endsWith('0000') ? 2 : 4));
}

/** Every city of that name, in all of China or in one province. */
export function findCities(name: string, province?: Province): City[] {
  // Official tables call the city of a municipality "its districts".
  if (name === '市辖区' && province?.cities.length === 1) return province.cities;
  return cities.find(name).filter((city) => province?.cities.includes(city) ?? true);
}
