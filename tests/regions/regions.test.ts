import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { buildList } from '@/scripts/regions/build-list';
import { cityInChinese, provinceInChinese, PROVINCES, resolveRegion, storedCityNames } from '@/server/regions';
import list from '@/server/regions/list.json';

const stored = (province, city) => {
  const region = resolveRegion(province, city);
  return `${region.province}/${region.city}`;
};

test('stored names never change, since rows in every store hold them', () => {
  const names = PROVINCES.flatMap((province) =>
    province.cities.map((city) => `${province.chinese}=${province.name}/${city.chinese}=${city.name}`),
  );
  expect([PROVINCES.length, names.length]).toEqual([34, 398]);
  expect(createHash('sha256').update(names.join()).digest('hex').slice(0, 16)).toBe('b2830f6b23e3e5a6');
});

test('the committed list is what the packages give', () => {
  expect(list).toEqual(buildList());
});

test('every listed spelling leads to its own region, and back to its Chinese name', () => {
  for (const { province, cities } of list) {
    for (const spelling of province) expect(resolveRegion(spelling, '').province).toBe(province[0]);
    expect(provinceInChinese(province[0])).toBe(province[1]);
    for (const city of cities) {
      for (const spelling of city) expect(stored(province[1], spelling)).toBe(`${province[0]}/${city[0]}`);
      expect(cityInChinese(province[0], city[0])).toBe(city[1]);
    }
  }
});

test.each([
  ['JiangSu', 'NANJING', 'Jiangsu/Nanjing'],
  ['江苏省', '南京市', 'Jiangsu/Nanjing'],
  ['Jiangsu Province', 'Nanjing Shi', 'Jiangsu/Nanjing'],
  ['Neimenggu', 'Huhehaote', 'Inner Mongolia/Hohhot'],
  ['内蒙古自治区', '锡林郭勒盟', 'Inner Mongolia/Xilingol'],
  ['Xizang', '拉萨', 'Tibet/Lhasa'],
  ['Xinjiang Uygur Autonomous Region', 'Ürümqi', 'Xinjiang/Urumqi'],
  ['陕西', 'Xian', "Shaanxi/Xi'an"],
  ['shaanxi', 'Xi’an', "Shaanxi/Xi'an"],
  ['山西', 'Lüliang', 'Shanxi/Lvliang'],
  ['Shanxi', 'Xian', 'Shanxi/Xian'],
  ['重庆市', '市辖区', 'Chongqing/Chongqing'],
  ['湖南', '长沙', 'Hunan/Changsha'],
  ['福建', '厦门', 'Fujian/Xiamen'],
  ['安徽', '六安', "Anhui/Lu'an"],
  ['黑龙江', 'Haerbin', 'Heilongjiang/Harbin'],
  ['吉林', '延边州', 'Jilin/Yanbian'],
  ['青海', '海南藏族自治州', 'Qinghai/Hainan'],
  ['香港特别行政区', 'hongkong', 'Hong Kong/Hong Kong'],
  ['Macao', '澳门', 'Macau/Macau'],
  ['台湾省', '台北市', 'Taiwan/Taipei'],
  ['北京', '朝阳', 'Beijing/朝阳'],
  [' Ontario ', 'Toronto', 'Ontario/Toronto'],
  ['6', '7', '6/7'],
  ['华东', '南京市', '华东/Nanjing'],
  ['华东', 'suzhou', '华东/suzhou'],
  ['华东', '苏州市', '华东/苏州'],
  ['', 'wuhan', 'Unknown/Wuhan'],
  ['\\N', 'null', 'Unknown/Unknown'],
  ['未知', 'unknown', 'Unknown/Unknown'],
])('%s, %s is stored as %s', (province, city, wanted) => {
  expect(stored(province, city)).toBe(wanted);
});

test('a city in two provinces has a Chinese name in each, and none without one', () => {
  expect(['Jiangsu', 'Anhui', '华东'].map((province) => cityInChinese(province, 'Suzhou'))).toEqual([
    '苏州',
    '宿州',
    'Suzhou',
  ]);
  expect(storedCityNames('苏州')).toEqual(['Suzhou', '苏州']);
});

test('an accent is the same whether it is one code point or two', () => {
  expect(stored('Que\u0301bec', 'Montre\u0301al')).toBe('Qu\u00e9bec/Montr\u00e9al');
});
