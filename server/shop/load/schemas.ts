import type { FileKind } from '@/lib/shop/kinds';

export interface Schema {
  /** What messages call such a file. */
  title: string;
  titleZh: string;
  /** In the order of a file with no header, each with its other names in a header. */
  columns: Record<string, readonly string[]>;
  /** What a header must name. */
  required: string[];
  /** The fewest cells in a row with no header. */
  minWidth: number;
  /** The column of free text, which gets the surplus when a row has too many separators. */
  freeText?: string;
}

export const SCHEMAS: Record<FileKind, Schema> = {
  actions: {
    title: 'visit log',
    titleZh: '访问日志',
    columns: {
      date: ['day', 'dt', '日期'],
      user_id: ['user', 'uid', '用户ID', '用户'],
      session_id: ['session', 'sid', '会话ID', '会话'],
      page_id: ['page', '页面ID', '页面'],
      action_time: ['time', 'timestamp', 'event time', 'ts', '动作时间', '行为时间', '访问时间', '时间'],
      search_keyword: ['keyword', 'search keywords', 'search', '搜索关键词', '搜索关键字', '搜索词'],
      click_category_id: ['click category', 'click category ids', 'category id', '点击品类ID', '点击品类'],
      click_product_id: ['click product', 'click product ids', 'product id', '点击商品ID', '点击产品ID', '点击商品'],
      order_category_ids: ['order category id', 'order categories', '下单品类ID', '下单品类IDs', '下单品类'],
      order_product_ids: ['order product id', 'order products', '下单商品ID', '下单商品IDs', '下单产品ID', '下单商品'],
      pay_category_ids: ['pay category id', 'pay categories', '支付品类ID', '支付品类IDs', '支付品类'],
      pay_product_ids: ['pay product id', 'pay products', '支付商品ID', '支付商品IDs', '支付产品ID', '支付商品'],
      city_id: ['city', '城市ID', '城市'],
    },
    required: ['session_id', 'action_time'],
    minWidth: 12,
    freeText: 'search_keyword',
  },
  cities: {
    title: 'cities file',
    titleZh: '城市表',
    columns: {
      city_id: ['id', '城市ID'],
      city_name: ['city', 'name', '城市名称', '城市名', '城市'],
      area: ['area name', 'region', '区域', '地区', '大区'],
    },
    required: ['city_id', 'city_name', 'area'],
    minWidth: 3,
  },
  products: {
    title: 'products file',
    titleZh: '商品表',
    columns: {
      product_id: ['id', '商品ID', '产品ID'],
      product_name: ['product', 'name', '商品名称', '产品名称', '名称'],
      extend_info: ['extended info', '扩展信息'],
    },
    required: ['product_id', 'product_name'],
    minWidth: 2,
    freeText: 'product_name',
  },
  users: {
    title: 'users file',
    titleZh: '用户表',
    columns: {
      user_id: ['id', 'uid', '用户ID'],
      username: ['用户名'],
      name: ['姓名'],
      age: ['年龄'],
      professional: ['profession', 'occupation', 'job', '职业'],
      city: ['city name', '城市'],
      sex: ['gender', '性别'],
    },
    required: ['user_id'],
    minWidth: 7,
    freeText: 'username',
  },
};
