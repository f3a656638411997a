export interface Tile {
  /** The province's stored name. */
  name: string;
  /** ISO 3166-2, for tiles too narrow for the name. */
  code: string;
  zh: string;
  row: number;
  column: number;
}

/** Each province lies roughly where it does on a map, with no border drawn. */
const LAYOUT = [
  '.  .  .  .  .  .  HL',
  '.  .  .  NM BJ LN JL',
  'XJ GS NX SX HE TJ . ',
  'XZ QH SN HA SD JS SH',
  '.  SC CQ HB AH ZJ . ',
  '.  YN GZ HN JX FJ TW',
  '.  .  GX GD HK .  . ',
  '.  .  HI MO .  .  . ',
].map((row) => row.split(/ +/));

const PROVINCES: [code: string, name: string, zh: string][] = [
  ['HL', 'Heilongjiang', '黑龙江'],
  ['NM', 'Inner Mongolia', '内蒙古'],
  ['BJ', 'Beijing', '北京'],
  ['LN', 'Liaoning', '辽宁'],
  ['JL', 'Jilin', '吉林'],
  ['XJ', 'Xinjiang', '新疆'],
  ['GS', 'Gansu', '甘肃'],
  ['NX', 'Ningxia', '宁夏'],
  ['SX', 'Shanxi', '山西'],
  ['HE', 'Hebei', '河北'],
  ['TJ', 'Tianjin', '天津'],
  ['XZ', 'Tibet', '西藏'],
  ['QH', 'Qinghai', '青海'],
  ['SN', 'Shaanxi', '陕西'],
  ['HA', 'Henan', '河南'],
  ['SD', 'Shandong', '山东'],
  ['JS', 'Jiangsu', '江苏'],
  ['SH', 'Shanghai', '上海'],
  ['SC', 'Sichuan', '四川'],
  ['CQ', 'Chongqing', '重庆'],
  ['HB', 'Hubei', '湖北'],
  ['AH', 'Anhui', '安徽'],
  ['ZJ', 'Zhejiang', '浙江'],
  ['YN', 'Yunnan', '云南'],
  ['GZ', 'Guizhou', '贵州'],
  ['HN', 'Hunan', '湖南'],
  ['JX', 'Jiangxi', '江西'],
  ['FJ', 'Fujian', '福建'],
  ['TW', 'Taiwan', '台湾'],
  ['GX', 'Guangxi', '广西'],
  ['GD', 'Guangdong', '广东'],
  ['HK', 'Hong Kong', '香港'],
  ['HI', 'Hainan', '海南'],
  ['MO', 'Macau', '澳门'],
];

export const TILES: Tile[] = PROVINCES.map(([code, name, zh]) => {
  const row = LAYOUT.findIndex((codes) => codes.includes(code));
  return { name, code, zh, row: row + 1, column: LAYOUT[row]!.indexOf(code) + 1 };
});
