// Counts a topic the slow and obvious way. It reads with kcat, and imports nothing of AdPulse.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

export const CAP = 100;
const SHANGHAI_OFFSET_MS = 8 * 3_600_000;

/** The last four ads are billed for their orders, and the others for their clicks. */
export const TERMS = Array.from({ length: 12 }, (_, ad) => ({
  ad: `${ad}`,
  advertiser: `Advertiser${ad % 3}`,
  model: ad < 8 ? 'cpc' : 'cpa',
  cents: 11 + ad,
}));

export class Tally extends Map {
  add(key, amount = 1) {
    this.set(key, (this.get(key) ?? 0) + amount);
  }
}

async function eachMessage(brokers, topic, take) {
  const kcat = spawn('kcat', ['-C', '-e', '-q', '-b', brokers, '-t', topic, '-f', '%p|%o|%s~'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(kcat, 'close');
  let rest = '';
  for await (const text of kcat.stdout.setEncoding('utf8')) {
    const messages = (rest + text).split('~');
    rest = messages.pop();
    for (const message of messages) take(...message.split('|'));
  }
  if ((await closed)[0] !== 0) throw new Error('kcat could not read the topic.');
}

function fieldsOf(line) {
  if (!line.startsWith('{')) return line.split(' ');
  if (!line.endsWith('}')) return [];
  const { timestamp, province, city, userId, adId } = JSON.parse(line);
  return [timestamp, province, city, userId, adId];
}

/** Each tally is keyed by a row's other cells, with spaces between. */
export async function recount(brokers, topic) {
  const totals = { counted: 0, filtered: 0, rejected: 0 };
  const [stat, trend, users, arrived, rejections, clicks] = Array.from({ length: 6 }, () => new Tally());
  const blacklist = new Set();
  const orders = new Map();

  await eachMessage(brokers, topic, (partition, offset, value) => {
    for (const line of value.split('\n')) {
      if (line.includes('"buy"')) {
        orders.set(JSON.parse(line).orderId, JSON.parse(line));
        continue;
      }
      const [time, province, city, user, ad] = fieldsOf(line);
      if (ad === undefined || time > Date.now()) {
        totals.rejected++;
        rejections.add(`${partition} ${offset}`);
        continue;
      }
      const [date, hour, minute] = new Date(Number(time) + SHANGHAI_OFFSET_MS).toISOString().split(/[T:]/);
      arrived.add(`${date} ${province} ${city} ${ad}`);
      if (users.get(`${date} ${user} ${ad}`) === CAP) blacklist.add(user);
      clicks.add(`${time} ${province} ${city} ${user} ${ad} ${blacklist.has(user) ? 'filtered' : 'counted'}`);
      if (blacklist.has(user)) {
        totals.filtered++;
        continue;
      }
      totals.counted++;
      users.add(`${date} ${user} ${ad}`);
      stat.add(`${date} ${province} ${city} ${ad}`);
      trend.add(`${date} ${hour} ${minute} ${ad}`);
    }
  });
  return { totals, stat, trend, users, arrived, rejections, clicks, blacklist, orders };
}

/** From a recount: for each order the ad that earned it, and each advertiser's bill in cents. A blocked user's clicks are not billed. */
export function bill({ clicks, blacklist, orders }) {
  const [credits, cents, byUser] = [new Tally(), new Tally(), new Map()];
  const charge = (ad, model, count) =>
    TERMS[ad].model === model && cents.add(TERMS[ad].advertiser, TERMS[ad].cents * count);
  for (const [key, count] of clicks) {
    const [time, , , user, ad] = key.split(' ');
    if (blacklist.has(user)) continue;
    charge(ad, 'cpc', count);
    if (!byUser.has(user)) byUser.set(user, []);
    byUser.get(user).push({ time: Number(time), ad });
  }
  for (const { orderId, userId, timestamp } of orders.values()) {
    const earlier = (byUser.get(userId) ?? []).filter(({ time }) => time <= timestamp);
    const latest = earlier.sort((a, b) => b.time - a.time || (a.ad < b.ad ? -1 : 1))[0];
    credits.add(`${orderId} ${latest?.ad ?? 'none'}`);
    if (latest) charge(latest.ad, 'cpa', 1);
  }
  return { credits, cents };
}

/** The top three ads of each day and province, from rows of `ad_stat`. */
export function topThree(stat) {
  const provinces = new Map();
  for (const [key, clicks] of stat) {
    const [date, province, , ad] = key.split(' ');
    const dayAndProvince = `${date} ${province}`;
    provinces
      .set(dayAndProvince, provinces.get(dayAndProvince) ?? new Tally())
      .get(dayAndProvince)
      .add(ad, clicks);
  }
  return new Map(
    [...provinces].flatMap(([dayAndProvince, ads]) =>
      [...ads]
        .sort(([adA, a], [adB, b]) => b - a || adA - adB)
        .slice(0, 3)
        .map(([ad, clicks]) => [`${dayAndProvince} ${ad}`, clicks]),
    ),
  );
}
