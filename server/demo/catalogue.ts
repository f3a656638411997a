// Every name here is made up. The catalogue has one name for each ad, so each holds both languages.
const CAMPAIGNS: Record<string, string[]> = {
  'Misty Ridge Tea 雾岭茶业': [
    'Spring oolong 春季乌龙',
    'Cold brew sampler 冷泡试饮装',
    'Festival gift tins 节日礼盒',
    'Tea of the month 每月好茶',
  ],
  'Paper Crane Travel 纸鹤旅行': [
    'Weekend by the lake 湖畔周末',
    'Sleeper train deals 卧铺特惠',
    'Family snow week 亲子滑雪周',
    'Old town walks 古镇漫步',
  ],
  'Ninefold Audio 九重音响': [
    'Quiet earbuds 降噪耳机',
    'Bookshelf speakers 书架音箱',
    'Trade-in week 以旧换新',
    'Studio headphones 监听耳机',
  ],
  'Tin Lantern Games 锡灯游戏': [
    'Harbour tycoon 港口大亨',
    'Puzzle garden 解谜花园',
    'Sky racers, season 4 天空竞速',
    'Dumpling dash 饺子快跑',
  ],
  'Plum Alley Grocer 梅巷生鲜': [
    'Dinner in 30 minutes 半小时晚餐',
    'First order free 首单免费',
    'Hotpot night box 火锅套餐',
    'Fruit in season 时令水果',
  ],
  'Egret Stride 白鹭运动': [
    'Trail runners 越野跑鞋',
    'Rain shell 防雨外套',
    'City marathon kit 马拉松装备',
    'Last pairs sale 断码清仓',
  ],
  'Inkstone Lessons 砚台课堂': [
    'Calligraphy at home 在家学书法',
    'Spoken English 英语口语',
    'Coding for children 少儿编程',
    'Free trial class 免费试听',
  ],
  'Bamboo Nook Home 竹隅家居': [
    'Standing desk 升降桌',
    'Linen bedding 亚麻床品',
    'Small flat ideas 小户型灵感',
    'Reading lamp 阅读灯',
  ],
  'Quiet Heron Motors 静鹭出行': [
    'City scooter 城市电摩',
    'Book a test ride 预约试驾',
    'Folding e-bike 折叠电单车',
    'Battery swap pass 换电月卡',
  ],
  'Dewpetal Skincare 露瓣护肤': [
    'Daily sunscreen 日常防晒',
    'Night cream 晚霜',
    'Travel minis 旅行装',
    'Winter hand balm 冬季护手霜',
  ],
};
const AD_TYPES = ['Feed', 'Video', 'Banner', 'Search', 'Splash', 'Feed', 'Video'];

/** Taken in turns from the advertisers, so that the leading ads are not all one advertiser's. */
export const DEMO_ADS = Object.entries(CAMPAIGNS)
  .flatMap(([advertiser, names], turn, all) =>
    names.map((name, round) => ({ number: round * all.length + turn + 1, name, advertiser })),
  )
  .map(({ number, ...labels }) => ({ adId: String(number), ...labels, adType: AD_TYPES[number % AD_TYPES.length]! }));
