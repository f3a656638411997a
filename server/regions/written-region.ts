// Regions as exports write them: as codes, with the province and the city in one value, or as a word for "none".
import { findByCode, findCities, findProvince, type Province } from './list';

const NOT_GIVEN =
  /^(?:\(?(?:not[ _]set|not provided|none|null|unknown|unspecified)\)?|\[\]|xx|\?+|未知(?:地区|地域|省份|城市)|内网ip|局域网|本机地址|保留地址)$/i;
const COUNTRY = /^(?:中国|china\b|cn\b)[\s_-]*/i;
const SEPARATOR = /\s*[,，、|/>;·]\s*/;

/** The province and the city in a spelling that the list of regions has, where they can be told for certain. */
export function separateRegion(writtenProvince: string, writtenCity: string): [province: string, city: string] {
  const [province, city] = [writtenProvince, writtenCity].map((name) => (NOT_GIVEN.test(name) ? '' : name)) as [
    string,
    string,
  ];
  const [listed, cityInProvince = ''] = placeOf(province) ?? [];
  // Numbers such as 0 are real ids in logs that number their regions, so 0 means no city only under a listed province.
  if (listed && (city === '' || city === '0')) return [listed.name, cityInProvince];
  if (listed && findCities(city, listed).length > 0) return [listed.name, city];
  const [ofCity, cityInCity = ''] = (!findProvince(city) && placeOf(city)) || [];
  if (ofCity && (listed ? ofCity === listed : province === '')) return [ofCity.name, cityInCity];
  return listed ? [listed.name, cityBeforeDistrict(city, listed) ?? city] : [province, city];
}

function placeOf(text: string): [Province, city?: string] | undefined {
  const whole = findProvince(text);
  if (whole) return [whole];
  const coded = findByCode(text);
  if (coded) return [coded.province, coded.city?.chinese];
  const parts = text.split(SEPARATOR);
  const at = parts.findIndex((part) => findProvince(part));
  if (at >= 0) {
    const province = findProvince(parts[at]!)!;
    const isOther = (part: string): boolean =>
      (findProvince(part) ?? province) !== province && findCities(part, province).length === 0;
    if (parts.some(isOther)) return undefined;
    return [province, parts.find((part, index) => index !== at && findCities(part, province).length > 0)];
  }
  const joined = text.replace(COUNTRY, '');
  for (let length = joined.length; length >= 2; length--) {
    const [start, rest] = [joined.slice(0, length), joined.slice(length).replace(/^[\s_-]+/, '')];
    const province = findProvince(start);
    if (!province) continue;
    if (rest === '' || findCities(rest, province).length > 0) return [province, rest];
    const city = cityBeforeDistrict(rest, province);
    if (city) return [province, city];
    // The rest of 北京市朝阳区 is a district, and that of 江苏省昆山市 is a city that the list does not have.
    if (province.cities.length === 1 && /^\p{Script=Han}{2,}[区县]$/u.test(rest)) return [province, province.chinese];
    if (/(?:省|自治区)[\s_-]*$/.test(start)) return [province, rest];
  }
  return undefined;
}

/** `南京市` of `南京市玄武区`, and `南京` of `南京-玄武`. */
function cityBeforeDistrict(text: string, province: Province): string | undefined {
  const city = /^\p{Script=Han}{2,}?(?:市|自治州|地区|盟|(?=[\s-]))/u.exec(text)?.[0];
  return city && findCities(city, province).length > 0 ? city : undefined;
}
