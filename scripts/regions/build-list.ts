// Derives server/regions/list.json from the GB/T 2260 list in @vant/area-data. The result is committed, because stored
// names must not move with a package's version and because loading a pinyin dictionary would slow every command.
import { areaList } from '@vant/area-data';
import { pinyin } from 'pinyin-pro';
import type { Names, RegionList } from '@/server/regions/list';

/** Where English does not use the plain pinyin. The first name is stored; the rest, and the pinyin, are understood. */
const ENGLISH: Record<string, string> = Object.fromEntries(
  `内蒙古 Inner Mongolia,Nei Mongol,Neimeng,内蒙|陕西 Shaanxi|西藏 Tibet|香港 Hong Kong,HK|澳门 Macau,Macao,澳門|北京 Beijing,Peking
  台湾 Taiwan,台灣,臺灣|广西 Guangxi,Guangxi Zhuang|宁夏 Ningxia,Ningxia Hui|新疆 Xinjiang,Xinjiang Uygur,Xinjiang Uyghur
  呼和浩特 Hohhot,Huhhot|鄂尔多斯 Ordos|呼伦贝尔 Hulunbuir|巴彦淖尔 Bayannur|乌兰察布 Ulanqab|兴安 Hinggan|锡林郭勒 Xilingol,Xilin Gol
  阿拉善 Alxa|哈尔滨 Harbin|齐齐哈尔 Qiqihar|吕梁 Lvliang,Luliang,Lyuliang|六安 Lu'an,Liuan|襄阳 Xiangyang,Xiangfan,襄樊
  阿坝 Aba,Ngawa|甘孜 Ganzi,Garze|迪庆 Diqing,Deqen|拉萨 Lhasa|日喀则 Shigatse,Xigaze|昌都 Qamdo,Chamdo,Changdu|林芝 Nyingchi
  那曲 Nagqu|阿里 Ngari|果洛 Golog|乌鲁木齐 Urumqi,Urumchi|克拉玛依 Karamay|吐鲁番 Turpan|博尔塔拉 Bortala,博州
  巴音郭楞 Bayingolin,Bayingol,巴州|阿克苏 Aksu|克孜勒苏 Kizilsu,克州|喀什 Kashgar,Kashi|和田 Hotan|伊犁 Ili|阿勒泰 Altay|阿拉尔 Aral
  图木舒克 Tumxuk|可克达拉 Kokdala|台北 Taipei,臺北|高雄 Kaohsiung|台南 Tainan,臺南|台中 Taichung,臺中|金门 Kinmen|基隆 Keelung|新竹 Hsinchu
  新竹县 Hsinchu County|嘉义 Chiayi|嘉义县 Chiayi County|新北 New Taipei|彰化 Changhua|屏东 Pingtung|台东 Taitung|花莲 Hualien
  连江 Lienchiang|香港岛 Hong Kong Island|九龙 Kowloon|新界 New Territories|澳门半岛 Macau Peninsula|离岛 Macau Islands|乐东 Ledong`
    .split(/\||\n\s*/)
    .map((entry) => entry.split(/ (.*)/)),
);

const PEOPLES = '(?:朝鲜|土家|苗|藏|羌|彝|布依|侗|哈尼|壮|傣|白|景颇|傈僳|蒙古|回|黎)族|蒙古|柯尔克孜|哈萨克|维吾尔';
const SHORT_NAME = new RegExp(`^(.{2,}?)(?:(?:${PEOPLES})*自治[区州县]|特别行政区|地区|林区|[省市县盟])?$`);
/** Each shares its short name with a city. */
const KEPT_IN_FULL = ['新竹县', '嘉义县'];

function namesOf(full: string): Names {
  const short = KEPT_IN_FULL.includes(full) ? full : SHORT_NAME.exec(full)![1]!;
  const spelled = pinyin(short, { toneType: 'none', v: true })
    .replace(/ (?=[aeo])/g, "'")
    .replaceAll(' ', '');
  const plain = spelled[0]!.toUpperCase() + spelled.slice(1);
  const [name = plain, ...others] = ENGLISH[short]?.split(',') ?? [];
  // The pinyin of Shaanxi is the name of Shanxi.
  const variants = new Set([full, ...others, ...(short === '陕西' ? [] : [plain])]);
  return [name, short, ...[...variants].filter((variant) => variant !== name && variant !== short)];
}

export function buildList(): RegionList {
  // Codes xx90xx are counties that answer straight to a province, and stand in logs where a city would.
  const cities = [
    ...Object.entries(areaList.city_list).filter(([code, name]) => code.slice(2, 4) !== '90' && name !== '县'),
    ...Object.entries(areaList.county_list).filter(([code]) => code.slice(2, 4) === '90'),
  ];
  return Object.entries(areaList.province_list).map(([code, full]) => {
    const own = [
      ...(full.endsWith('特别行政区') ? [[code, full] as const] : []),
      ...cities.filter(([city]) => city.startsWith(code.slice(0, 2))),
    ];
    return {
      province: namesOf(full),
      cities: own.map(([, name]) => namesOf(name)),
      codes: own.map(([city]) => city.replace(/00$/, '')).join(' '),
    };
  });
}
