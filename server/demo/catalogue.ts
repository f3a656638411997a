// Every name here is made up.
const CAMPAIGNS: Record<string, string[]> = {
  'Misty Ridge Tea': ['Spring oolong', 'Cold brew sampler', 'Festival gift tins', 'Tea of the month'],
  'Paper Crane Travel': ['Weekend by the lake', 'Sleeper train deals', 'Family snow week', 'Old town walks'],
  'Ninefold Audio': ['Quiet earbuds', 'Bookshelf speakers', 'Trade-in week', 'Studio headphones'],
  'Tin Lantern Games': ['Harbour tycoon', 'Puzzle garden', 'Sky racers, season 4', 'Dumpling dash'],
  'Plum Alley Grocer': ['Dinner in 30 minutes', 'First order free', 'Hotpot night box', 'Fruit in season'],
  'Egret Stride': ['Trail runners', 'Rain shell', 'City marathon kit', 'Last pairs sale'],
  'Inkstone Lessons': ['Calligraphy at home', 'Spoken English', 'Coding for children', 'Free trial class'],
  'Bamboo Nook Home': ['Standing desk', 'Linen bedding', 'Small flat ideas', 'Reading lamp'],
  'Quiet Heron Motors': ['City scooter', 'Book a test ride', 'Folding e-bike', 'Battery swap pass'],
  'Dewpetal Skincare': ['Daily sunscreen', 'Night cream', 'Travel minis', 'Winter hand balm'],
};
const AD_TYPES = ['Feed', 'Video', 'Banner', 'Search', 'Splash', 'Feed', 'Video'];

/** Taken in turns from the advertisers, so that the leading ads are not all one advertiser's. */
export const DEMO_ADS = Object.entries(CAMPAIGNS)
  .flatMap(([advertiser, names], turn, all) =>
    names.map((name, round) => ({ number: round * all.length + turn + 1, name, advertiser })),
  )
  .map(({ number, ...labels }) => ({ adId: String(number), ...labels, adType: AD_TYPES[number % AD_TYPES.length]! }));
